#pragma once

#include <surflow/formula/expression.h>

#include "operation.h"

#include <vector>

namespace surflow {

struct Expression::Node {
  Node(formula::Operation operation, double value, std::vector<Expression> operands);
  Node(const Node &) = delete;
  Node &operator=(const Node &) = delete;
  ~Node();

  /// A new node as it stands, with nothing simplified.
  static Expression create(formula::Operation operation, double value,
                           std::vector<Expression> operands = {});

  static Expression create(const std::shared_ptr<const SuppliedFunction> &function, double value);

  formula::Operation operation;
  double value;
  std::vector<Expression> operands;
  /// True only if the value is never negative, nor a zero with a minus sign.
  bool non_negative;
  /// Of a leaf that is a supplied function.
  std::shared_ptr<const SuppliedFunction> function;
};

namespace formula {

/// The operation applied to the operands, with constants folded and neutral elements dropped.
Expression make(Operation operation, std::vector<Expression> operands);

inline Expression select(const Expression &condition, const Expression &a, const Expression &b) {
  return make(Operation::select, {condition, a, b});
}
inline Expression less(const Expression &a, const Expression &b) {
  return make(Operation::less, {a, b});
}
inline Expression power(const Expression &base, const Expression &exponent) {
  return make(Operation::power, {base, exponent});
}

} // namespace formula
} // namespace surflow
