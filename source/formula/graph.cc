#include "graph.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cstring>

namespace surflow::formula {

std::size_t StepList::Hash::operator()(const Key &key) const {
  return boost::hash_range(key.begin(), key.end());
}

unsigned StepList::insert(const Step &step) {
  auto [a, b, c] = step.operands;
  if ((step.operation == Operation::add || step.operation == Operation::multiply) && b < a)
    std::swap(a, b);
  const auto join = [](std::uint64_t high, std::uint64_t low) { return high << 32U | low; };
  Key key{join(static_cast<unsigned>(step.operation), a), join(b, c), 0};
  std::memcpy(&key[2], &step.value, sizeof(double));

  const auto [place, is_new] = indices.try_emplace(key, steps.size());
  if (is_new)
    steps.push_back(step);
  return place->second;
}

Graph::Graph(const std::vector<Expression> &roots) {
  std::unordered_map<const Expression::Node *, unsigned> step_of;
  const auto is_pending = [&](const Expression &e) { return step_of.count(&e.root()) == 0; };

  for (const Expression &root : roots) {
    std::vector<const Expression *> path{&root};
    while (!path.empty()) {
      const Expression::Node &node = path.back()->root();
      const auto pending = std::find_if(node.operands.begin(), node.operands.end(), is_pending);
      if (pending != node.operands.end()) {
        path.push_back(&*pending);
        continue;
      }
      Step step{node.operation, {}, node.value};
      for (unsigned i = 0; i < node.operands.size(); ++i)
        step.operands[i] = step_of.at(&node.operands[i].root());
      step_of[&node] = steps.insert(step);
      if (expressions.size() < steps.size())
        expressions.push_back(*path.back());
      path.pop_back();
    }
    outputs.push_back(step_of.at(&root.root()));
  }
}

bool Graph::has(Operation operation) const {
  return std::any_of(expressions.begin(), expressions.end(),
                     [&](const Expression &e) { return e.root().operation == operation; });
}

Expression Graph::substitute(const std::vector<Expression> &arguments, Operation replaced) const {
  return replace(replaced, [&](const Expression::Node &leaf) {
    return arguments[static_cast<std::size_t>(leaf.value)];
  })[0];
}

std::vector<Expression>
Graph::replace(Operation replaced,
               const std::function<Expression(const Expression::Node &)> &by) const {
  std::vector<Expression> results = expressions;
  for (std::size_t s = 0; s < steps.size(); ++s) {
    const Step &step = steps[s];
    std::vector<Expression> operands;
    bool changed = false;
    for (unsigned i = 0; i < n_operands(step.operation); ++i) {
      operands.push_back(results[step.operands[i]]);
      changed = changed || &operands.back().root() != &expressions[step.operands[i]].root();
    }
    if (step.operation == replaced)
      results[s] =
          by((changed ? Expression::Node::create(replaced, step.value, operands) : expressions[s])
                 .root());
    else if (changed)
      results[s] = make(step.operation, std::move(operands));
  }
  std::vector<Expression> roots;
  roots.reserve(outputs.size());
  for (const unsigned output : outputs)
    roots.push_back(results[output]);
  return roots;
}

} // namespace surflow::formula
