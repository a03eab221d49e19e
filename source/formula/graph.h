#pragma once

#include "node.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <unordered_map>
#include <vector>

namespace surflow::formula {

/// An operation on earlier steps of a graph.
struct Step {
  Operation operation = Operation::constant;
  std::array<unsigned, 3> operands{};
  double value = 0;
};

/// Steps in an order fit for evaluation, none of them twice.
class StepList {
public:
  /// The index of the step, which is appended if it is new.
  unsigned insert(const Step &step);

  std::size_t size() const { return steps.size(); }
  const Step &operator[](std::size_t i) const { return steps[i]; }

private:
  using Key = std::array<std::uint64_t, 3>;
  struct Hash {
    std::size_t operator()(const Key &key) const;
  };

  std::vector<Step> steps;
  std::unordered_map<Key, unsigned, Hash> indices;
};

/// Expressions laid out flat, with equal parts merged. Every walk over an expression is a loop
/// over its graph, so that depth costs no stack.
struct Graph {
  explicit Graph(const std::vector<Expression> &roots);

  /// The first output, with the arguments in place of the leaves of one kind.
  Expression substitute(const std::vector<Expression> &arguments,
                        Operation replaced = Operation::parameter) const;

  /// All outputs, with what the function makes of each step of one kind in its place.
  std::vector<Expression>
  replace(Operation replaced, const std::function<Expression(const Expression::Node &)> &by) const;

  bool has(Operation operation) const;

  StepList steps;
  /// What each step computes.
  std::vector<Expression> expressions;
  /// The step of each root.
  std::vector<unsigned> outputs;
};

} // namespace surflow::formula
