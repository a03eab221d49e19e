#include <surflow/formula/integrals.h>

#include "graph.h"

namespace surflow {

Expression integral(const Expression &integrand) {
  return formula::make(formula::Operation::integral, {integrand});
}

std::vector<Integral> integrals_in(const std::vector<Expression> &formulas) {
  std::vector<Integral> integrals;
  for (const Expression &part : formula::Graph(formulas).expressions)
    if (part.root().operation == formula::Operation::integral)
      integrals.push_back({part, part.root().operands[0]});
  return integrals;
}

std::vector<Expression>
with_integrals(const std::vector<Expression> &formulas,
               const std::function<Expression(const Expression &)> &of_integrand) {
  return formula::Graph(formulas).replace(
      formula::Operation::integral,
      [&](const Expression::Node &node) { return of_integrand(node.operands[0]); });
}

std::vector<Expression> with_made_up_integrals(const std::vector<Expression> &formulas) {
  // No two are equal, so that no difference of them vanishes.
  double number = 1;
  return with_integrals(formulas, [&](const Expression &) { return number *= 1.0731; });
}

} // namespace surflow
