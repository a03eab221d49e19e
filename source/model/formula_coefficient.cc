#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/model/formula_coefficient.h>

#include "supplied_values.h"

namespace surflow {

FormulaEvaluator::FormulaEvaluator(const std::vector<Expression> &formulas, const Surface &surface)
    : program(formulas), geometry(surface.geometry), size(surface.size()) {
  for (const auto &[index, order] : program.data_orders()) {
    const auto &[name, components, borders] = surface.data.at(index / names_per_data);
    const unsigned part = index % names_per_data;
    const bool is_vector = components.size() == 3;
    if (is_vector != (part > 0))
      throw InputError("Data " + name + "/Array",
                       is_vector ? concat("These data are a vector. In formulas, use ", name,
                                          "_x, ", name, "_y and ", name, "_z.")
                                 : concat("These data are a scalar. In formulas, use ", name,
                                          ", or grad_x(", name, ") for its gradient."));
    data.push_back({components[is_vector ? part - 1 : 0], index * rows_per_data, order});
  }
}

std::vector<Pack> FormulaEvaluator::evaluate(const std::vector<PointPack> &points,
                                             const std::vector<Pack> &fields) {
  const std::size_t n = points.size() * lanes;
  positions.resize(n);
  for (std::size_t i = 0; i < n; ++i)
    positions[i] = lane_of(points[i / lanes], i % lanes);
  if (const std::optional<unsigned> order = program.level_set_order()) {
    derivatives.resize(n_derivatives(*order) * n);
    geometry->evaluate(positions.data(), n, *order, derivatives.data());
  }
  if (!data.empty())
    data_rows.resize((data.back().first_row + n_derivatives(data.back().order)) * n);
  for (const auto &[function, first_row, order] : data)
    function->evaluate(positions.data(), n, order, data_rows.data() + first_row * n);
  const double *field_rows = fields.empty() ? nullptr : scalars(fields.data());
  if (!program.calls().empty() && n > 0)
    evaluate_calls(program.calls(), *geometry, size, positions, field_rows, data_rows);
  std::vector<Pack> values(program.n_outputs() * points.size());
  program.evaluate(positions.data(), n, {derivatives.data(), field_rows, data_rows.data()},
                   scalars(values.data()));
  return values;
}

Coefficient formula_coefficient(const std::vector<Expression> &components, const Surface &surface,
                                Coefficient::Origin origin) {
  const auto evaluator = std::make_shared<FormulaEvaluator>(components, surface);
  origin.formulas = components;
  for (const auto &[index, order] : evaluator->data_orders())
    origin.hides_jump |= !surface.data[index / names_per_data].borders.empty();
  return {static_cast<unsigned>(components.size()), needs::position,
          [evaluator](const PointGroup &group) { return evaluator->evaluate(group.position); },
          std::move(origin)};
}

Coefficient positive_part(const Coefficient &function, double factor) {
  if (const std::optional<double> constant = function.constant())
    return std::max(0.0, factor * *constant);
  const auto values = [=](const PointGroup &group) {
    std::vector<Pack> result = function.evaluate_unchecked(group);
    for (Pack &pack : result)
      pack = 0 * pack == 0 ? pack_max(factor * pack, Pack{}) : Pack{};
    return result;
  };
  return {1, function.geometry(), values, {}};
}

bool may_jump(const Coefficient &coefficient) {
  return coefficient.origin().hides_jump || may_jump(coefficient.origin().formulas);
}

std::vector<Coefficient> data_coefficients(const Surface &surface) {
  std::vector<Coefficient> coefficients;
  for (const auto &[name, components, borders] : surface.data) {
    const unsigned first = coefficients.size() * names_per_data + (components.size() == 3 ? 1 : 0);
    std::vector<Expression> formulas;
    formulas.reserve(components.size());
    for (unsigned c = 0; c < components.size(); ++c)
      formulas.push_back(Expression::data(first + c));
    coefficients.push_back(
        formula_coefficient(formulas, surface, {"Data " + name + "/File", name}));
  }
  return coefficients;
}

} // namespace surflow
