#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/variables.h>

#include "graph.h"

namespace surflow {
namespace formula {
namespace {

/// Of a leaf that is a derivative of the level set or of data.
Expression leaf_derivative(Operation operation, unsigned row, unsigned axis) {
  const unsigned index = row % rows_per_data;
  for (unsigned i = 0; i < max_level_set_order; ++i)
    for (unsigned j = 0; i + j < max_level_set_order; ++j)
      for (unsigned k = 0; i + j + k < max_level_set_order; ++k)
        if (derivative_index(i, j, k) == index) {
          std::array<unsigned, 3> n{i, j, k};
          ++n.at(axis);
          return Expression::Node::create(operation,
                                          row - index + derivative_index(n[0], n[1], n[2]));
        }
  throw ComputationError(
      concat("A formula needs derivatives of the level set or of data above order ",
             max_level_set_order, "."));
}

/// outer · inner, but zero wherever a choice makes the inner derivative zero. So max(0, x)^2.5 has
/// the derivatives 0 for x < 0, and not 0 · ∞.
Expression chain(const Expression &outer, const Expression &inner, unsigned depth = 0) {
  constexpr unsigned max_depth = 4;
  const Expression::Node &node = inner.root();
  if (depth == max_depth)
    return outer * inner;
  if (node.operation == Operation::negate)
    return -chain(outer, node.operands[0], depth + 1);
  if (node.operation == Operation::select)
    return select(node.operands[0], chain(outer, node.operands[1], depth + 1),
                  chain(outer, node.operands[2], depth + 1));
  return inner.constant() == 0.0 ? inner : outer * inner;
}

/// The derivative of f = operation(a) by a.
Expression slope(Operation operation, const Expression &a, const Expression &f) {
  switch (operation) {
  case Operation::negate:
    return -1;
  case Operation::abs:
    return 1 - 2 * less(a, 0);
  case Operation::sqrt:
    return 0.5 * (1 / f);
  case Operation::exp:
    return f;
  case Operation::log:
    return 1 / a;
  case Operation::log2:
    return M_LOG2E * (1 / a);
  case Operation::log10:
    return M_LOG10E * (1 / a);
  case Operation::sin:
    return make(Operation::cos, {a});
  case Operation::cos:
    return -make(Operation::sin, {a});
  case Operation::tan:
    return 1 + f * f;
  case Operation::asin:
    return 1 / sqrt(1 - a * a);
  case Operation::acos:
    return -(1 / sqrt(1 - a * a));
  case Operation::atan:
    return 1 / (1 + a * a);
  case Operation::sinh:
    return make(Operation::cosh, {a});
  case Operation::cosh:
    return make(Operation::sinh, {a});
  case Operation::tanh:
    return 1 - f * f;
  case Operation::asinh:
    return 1 / sqrt(a * a + 1);
  case Operation::acosh:
    return 1 / sqrt(a * a - 1);
  case Operation::atanh:
    return 1 / (1 - a * a);
  case Operation::erf:
    return M_2_SQRTPI * make(Operation::exp, {-(a * a)});
  case Operation::erfc:
    return -M_2_SQRTPI * make(Operation::exp, {-(a * a)});
  default: // floor
    return 0;
  }
}

/// The derivative of f = operation(a, b), given those of a and b.
Expression binary_rule(Operation operation, const Expression &f, const Expression &a,
                       const Expression &b, const Expression &da, const Expression &db) {
  switch (operation) {
  case Operation::add:
    return da + db;
  case Operation::subtract:
    return da - db;
  case Operation::multiply:
    return chain(b, da) + chain(a, db);
  case Operation::divide:
    return chain(1 / b, da - chain(f, db));
  case Operation::power:
    // f log a tends to 0 with f.
    return chain(b * power(a, b - 1), da) + chain(select(f, f * make(Operation::log, {a}), 0), db);
  case Operation::atan2:
    return chain(1 / (a * a + b * b), chain(b, da) - chain(a, db));
  case Operation::min:
    return select(less(b, a), db, da);
  case Operation::max:
    return select(less(a, b), db, da);
  default: // comparisons
    return 0;
  }
}

constexpr const char *lacks_derivative = "Only first derivatives in space are taken of a Python "
                                         "function, and more are needed here. Give a formula.";

Expression leaf_slope(const Expression::Node &leaf, unsigned axis) {
  if (leaf.operation == Operation::supplied) {
    if (std::fmod(leaf.value, rows_per_data) != 0)
      throw ComputationError(lacks_derivative);
    return Expression::Node::create(leaf.function, leaf.value + 1 + axis);
  }
  if (leaf.operation == Operation::constant)
    return 0;
  const auto row = static_cast<unsigned>(leaf.value);
  if (leaf.operation == Operation::level_set || leaf.operation == Operation::data)
    return leaf_derivative(leaf.operation, row, axis);
  if (leaf.operation != Operation::variable)
    return leaf.operation == Operation::coordinate && row == axis ? 1 : 0;
  if (row % rows_per_variable != 0 || is_of_velocity_gradient(row))
    throw ComputationError("A formula needs second derivatives of a species or of the flow. Of "
                           "these, only laplace(c) of a species c can be had.");
  return Expression::Node::create(Operation::variable, row + 1 + axis);
}

/// The derivative of the next step of the graph, which is no leaf, given those of all before it.
Expression next_derivative(const Graph &graph, const std::vector<Expression> &d) {
  const Step &step = graph.steps[d.size()];
  const auto [a, b, c] = step.operands;
  const std::vector<Expression> &e = graph.expressions;
  const Expression &f = e[d.size()];
  if (step.operation == Operation::call) {
    if (d[b].constant() != 0.0)
      throw ComputationError(lacks_derivative);
    return d[a].constant() ? d[a] : make(Operation::call, {d[a], e[b]});
  }
  switch (n_operands(step.operation)) {
  case 1:
    return chain(slope(step.operation, e[a], f), d[a]);
  case 2:
    return binary_rule(step.operation, f, e[a], e[b], d[a], d[b]);
  default:
    return select(e[a], d[b], d[c]);
  }
}

/// An integral counts as a leaf, since nothing at a single point changes it.
bool ends_chain(const Step &step) {
  return n_operands(step.operation) == 0 || step.operation == Operation::integral;
}

/// Returns the derivative of the first output, given those of the leaves by their step.
template <class OfLeaf>
Expression differentiate(const Graph &graph, const OfLeaf &of_leaf) {
  std::vector<bool> is_needed(graph.steps.size(), false);
  is_needed[graph.outputs.front()] = true;
  for (std::size_t s = is_needed.size(); s-- > 0;)
    if (const Step &step = graph.steps[s]; is_needed[s] && !ends_chain(step))
      for (unsigned i = 0; i < n_operands(step.operation); ++i)
        is_needed[step.operands[i]] = true;

  std::vector<Expression> derivatives;
  derivatives.reserve(graph.steps.size());
  for (std::size_t s = 0; s < graph.steps.size(); ++s)
    derivatives.push_back(!is_needed[s]                ? 0
                          : ends_chain(graph.steps[s]) ? of_leaf(s)
                                                       : next_derivative(graph, derivatives));
  return derivatives[graph.outputs.front()];
}

} // namespace
} // namespace formula

Expression Expression::derivative(unsigned axis) const {
  const formula::Graph graph({*this});
  return formula::differentiate(graph, [&](std::size_t step) {
    return formula::leaf_slope(graph.expressions[step].root(), axis);
  });
}

Expression Expression::derivative_by(const Expression &variable) const {
  const formula::Graph graph({*this, variable});
  return formula::differentiate(
      graph, [&](std::size_t step) { return Expression(step == graph.outputs[1] ? 1 : 0); });
}

} // namespace surflow
