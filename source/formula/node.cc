#include "node.h"

#include <algorithm>
#include <array>

namespace surflow {
namespace formula {
namespace {

using Operands = std::vector<Expression>;
using Simpler = std::optional<Expression>;

bool is(const Expression &a, double value) {
  return a.constant() == value;
}
bool is(const Expression &a, Operation operation) {
  return a.root().operation == operation;
}
const Expression &operand(const Expression &a, unsigned i = 0) {
  return a.root().operands[i];
}
bool is_even(const Expression &a) {
  return std::fmod(a.constant().value_or(1), 2) == 0;
}

bool same(const Expression &a, const Expression &b) {
  return &a.root() == &b.root() || (a.constant() && a.constant() == b.constant());
}

bool is_non_negative(Operation operation, double value, const Operands &operands) {
  const auto holds_for = [&](unsigned i) { return operands[i].root().non_negative; };
  switch (operation) {
  case Operation::constant:
    return !std::signbit(value);
  case Operation::abs:
  case Operation::exp:
  case Operation::cosh:
    return true;
  case Operation::sqrt:
    return holds_for(0);
  case Operation::add:
  case Operation::multiply:
  case Operation::divide:
    return holds_for(0) && holds_for(1);
  case Operation::power:
    return holds_for(0) || is_even(operands[1]);
  default:
    return false;
  }
}

Simpler fold(Operation operation, const Operands &operands) {
  const bool passes_on_nan = operation >= Operation::add && operation <= Operation::divide;
  std::array<double, 3> values{};
  bool all_constant = true;
  for (unsigned i = 0; i < operands.size(); ++i) {
    all_constant = all_constant && operands[i].constant();
    values[i] = operands[i].constant().value_or(0);
    if (passes_on_nan && std::isnan(values[i]))
      return operands[i];
  }
  if (!all_constant)
    return {};
  return with_function(operation, [&](auto f) { return f(values[0], values[1], values[2]); });
}

Simpler simplify_sum(const Expression &a, const Expression &b) {
  if (is(a, 0))
    return b;
  if (is(b, 0))
    return a;
  if (is(b, Operation::negate))
    return a - operand(b);
  if (is(a, Operation::negate))
    return b - operand(a);
  return {};
}

Simpler simplify_difference(const Expression &a, const Expression &b) {
  if (is(b, 0))
    return a;
  if (is(a, 0))
    return -b;
  if (is(b, Operation::negate))
    return a + operand(b);
  return {};
}

/// Constant factors go first and signs go outside, where sums absorb them.
Simpler simplify_product(const Expression &a, const Expression &b) {
  if (b.constant())
    return b * a;
  if (is(a, 0))
    return 0;
  if (is(a, 1))
    return b;
  if (is(a, -1))
    return -b;
  if (is(a, Operation::negate))
    return -(operand(a) * b);
  if (is(b, Operation::negate))
    return -(a * operand(b));
  if (same(a, b))
    return power(a, 2);
  return {};
}

Simpler simplify_power(const Expression &base, const Expression &exponent) {
  const std::optional<double> n = exponent.constant();
  if (!n)
    return {};
  if (*n == 0)
    return 1;
  if (*n == 1)
    return base;
  if (*n == 0.5)
    return sqrt(base);
  if (is_small_natural(-*n))
    return 1 / power(base, -*n);
  // With r = sqrt(x² + y²), r² is smooth on the axis although r is not.
  if (is(base, Operation::sqrt) && is_even(exponent) && operand(base).root().non_negative)
    return *n == 2 ? operand(base)
                   : Expression::Node::create(Operation::power, 0, {operand(base), *n / 2});
  return {};
}

Simpler simplify(Operation operation, const Operands &o) {
  switch (operation) {
  case Operation::negate:
    return is(o[0], Operation::negate) ? operand(o[0]) : Simpler();
  case Operation::add:
    return simplify_sum(o[0], o[1]);
  case Operation::subtract:
    return simplify_difference(o[0], o[1]);
  case Operation::multiply:
    return simplify_product(o[0], o[1]);
  case Operation::divide:
    return is(o[0], 0) || is(o[1], 1) ? o[0] : Simpler();
  case Operation::power:
    return simplify_power(o[0], o[1]);
  case Operation::select:
    if (o[0].constant())
      return is(o[0], 0) ? o[2] : o[1];
    return same(o[1], o[2]) ? o[1] : Simpler();
  default:
    return {};
  }
}

} // namespace

Expression make(Operation operation, std::vector<Expression> operands) {
  if (operation == Operation::integral)
    return is(operands[0], 0) ? 0 : Expression::Node::create(operation, 0, std::move(operands));
  if (const Simpler folded = fold(operation, operands))
    return *folded;
  if (const Simpler simpler = simplify(operation, operands))
    return *simpler;
  return Expression::Node::create(operation, 0, std::move(operands));
}

} // namespace formula

Expression::Node::Node(formula::Operation operation, double value, std::vector<Expression> operands)
    : operation(operation), value(value), operands(std::move(operands)),
      non_negative(formula::is_non_negative(operation, value, this->operands)) {}

// A long sum is a long chain of nodes, and releasing it by recursion would overflow the stack.
Expression::Node::~Node() {
  while (!operands.empty()) {
    const std::shared_ptr<const Node> last = std::move(operands.back().node);
    operands.pop_back();
    if (last.use_count() == 1) {
      std::vector<Expression> &orphans = std::const_pointer_cast<Node>(last)->operands;
      std::move(orphans.begin(), orphans.end(), std::back_inserter(operands));
      orphans.clear();
    }
  }
}

Expression Expression::Node::create(formula::Operation operation, double value,
                                    std::vector<Expression> operands) {
  return Expression(std::make_shared<Node>(operation, value, std::move(operands)));
}

Expression Expression::Node::create(const std::shared_ptr<const SuppliedFunction> &function,
                                    double value) {
  const auto leaf =
      std::make_shared<Node>(formula::Operation::supplied, value, std::vector<Expression>());
  leaf->function = function;
  return Expression(leaf);
}

} // namespace surflow
