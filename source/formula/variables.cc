#include <surflow/formula/variables.h>

#include "graph.h"

#include <algorithm>

namespace surflow {

Expression shear_rate() {
  // With this rate at rest, a power law has a finite viscosity there.
  constexpr double least = 1e-20;
  const Expression stretch = Expression::variable(variable::shear);
  const Expression slide = Expression::variable(variable::shear + 1);
  return sqrt(stretch * stretch + slide * slide + least * least);
}

bool uses_flow(const std::vector<Expression> &formulas) {
  const std::set<unsigned> used = variables_in(formulas);
  return !used.empty() && *used.begin() < variable::conormal;
}

bool uses_velocity_gradient(const std::vector<Expression> &formulas) {
  const std::set<unsigned> rows = rows_in(formulas);
  return std::any_of(rows.begin(), rows.end(), is_of_velocity_gradient);
}

std::set<unsigned> rows_in(const std::vector<Expression> &formulas) {
  const formula::Graph graph(formulas);
  std::set<unsigned> rows;
  for (std::size_t s = 0; s < graph.steps.size(); ++s)
    if (graph.steps[s].operation == formula::Operation::variable)
      rows.insert(static_cast<unsigned>(graph.steps[s].value));
  return rows;
}

std::set<unsigned> variables_in(const std::vector<Expression> &formulas) {
  std::set<unsigned> variables;
  for (const unsigned row : rows_in(formulas))
    variables.insert(row / rows_per_variable);
  return variables;
}

std::vector<Expression> with_rows(const std::vector<Expression> &formulas,
                                  const std::function<Expression(unsigned)> &of_row) {
  return formula::Graph(formulas).replace(
      formula::Operation::variable,
      [&](const Expression::Node &leaf) { return of_row(static_cast<unsigned>(leaf.value)); });
}

Expression frozen(const Expression &formula) {
  return with_rows({formula}, [](unsigned row) {
    return Expression::variable(variable::frozen, row % row_of(variable::frozen));
  })[0];
}

} // namespace surflow
