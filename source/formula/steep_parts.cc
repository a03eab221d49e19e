#include <surflow/formula/program.h>

#include "graph.h"

namespace surflow {

namespace {

using formula::Operation;

/// What varies steeply where the operation does, if it can.
std::optional<Expression> steep_part(const Expression &expression) {
  const std::vector<Expression> &operands = expression.root().operands;
  switch (expression.root().operation) {
  case Operation::exp:
  case Operation::tanh:
  case Operation::atan:
  case Operation::erf:
  case Operation::erfc:
  case Operation::floor:
  case Operation::log:
  case Operation::less:
  case Operation::less_equal:
  case Operation::call:
    return expression;
  case Operation::min:
  case Operation::max:
    return formula::less(operands[0], operands[1]);
  case Operation::abs:
    return formula::less(operands[0], 0);
  case Operation::divide:
    // Every normal has such a division, by the length of ∇φ.
    if (operands[1].constant() || operands[1].uses_normal())
      return {};
    return 1 / operands[1];
  case Operation::power: {
    constexpr double highest_gentle_power = 16;
    const double exponent = operands[1].constant().value_or(-1);
    return exponent < 0 || exponent > highest_gentle_power ? std::optional(expression)
                                                           : std::nullopt;
  }
  default:
    return {};
  }
}

} // namespace

std::vector<Expression> steep_parts(const std::vector<Expression> &formulas) {
  std::vector<Expression> parts;
  for (const Expression &expression : formula::Graph(formulas).expressions)
    if (const std::optional<Expression> part = steep_part(expression))
      // Bounds are known for no higher derivative of the level set.
      if (Program({*part}).level_set_order().value_or(0) <= 1)
        parts.push_back(*part);
  return parts;
}

bool is_switch(const Expression &part) {
  const Operation operation = part.root().operation;
  return operation == Operation::less || operation == Operation::less_equal ||
         operation == Operation::floor;
}

bool has_jump(const std::vector<Expression> &formulas) {
  const formula::Graph graph(formulas);
  return graph.has(Operation::less) || graph.has(Operation::less_equal) ||
         graph.has(Operation::floor) || graph.has(Operation::atan2);
}

bool may_jump(const std::vector<Expression> &formulas) {
  return has_jump(formulas) || formula::Graph(formulas).has(Operation::call);
}

} // namespace surflow
