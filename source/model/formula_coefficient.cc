#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/surface_calculus.h>

#include "supplied_values.h"

namespace surflow {

FormulaEvaluator::FormulaEvaluator(const std::vector<Expression> &formulas, const Surface &surface)
    : program(formulas), level_set(surface.level_set), size(surface.size()) {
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
    level_set->evaluate(positions.data(), n, *order, derivatives.data());
  }
  if (!data.empty())
    data_rows.resize((data.back().first_row + n_derivatives(data.back().order)) * n);
  for (const auto &[function, first_row, order] : data)
    function->evaluate(positions.data(), n, order, data_rows.data() + first_row * n);
  const double *field_rows = fields.empty() ? nullptr : scalars(fields.data());
  if (!program.calls().empty() && n > 0)
    evaluate_calls(program.calls(), *level_set, size, positions, field_rows, data_rows);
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
    origin.uses_regions |= !surface.data[index / names_per_data].borders.empty();
  return {static_cast<unsigned>(components.size()), needs::position,
          [evaluator](const PointGroup &group) { return evaluator->evaluate(group.position); },
          std::move(origin)};
}

bool may_jump(const Coefficient &coefficient) {
  return coefficient.origin().uses_regions || may_jump(coefficient.origin().formulas);
}

Expression with_species_formulas(const Expression &formula,
                                 const std::vector<Expression> &species) {
  if (!formula.uses_species())
    return formula;
  std::vector<Expression> rows(rows_per_species * species.size());
  for (const std::size_t i : species_in({formula})) {
    const calculus::Field slope = calculus::tangential(calculus::gradient(species.at(i)));
    rows[rows_per_species * i] = species[i];
    for (unsigned axis = 0; axis < 3; ++axis)
      rows[rows_per_species * i + 1 + axis] = slope[axis];
  }
  return with_species(formula, rows);
}

VaryingFormulas::VaryingFormulas(std::vector<Expression> components, const Surface &surface,
                                 Coefficient::Origin origin,
                                 std::vector<Expression> initial_species)
    : components(std::move(components)), surface(surface), origin(std::move(origin)),
      initial_species(std::move(initial_species)), used_species(species_in(this->components)) {
  for (const Expression &component : this->components)
    uses_time = uses_time || component.uses_time();
}

Coefficient VaryingFormulas::at(double time, const std::vector<NodalField> &species) {
  time = uses_time ? time : 0;
  if (!used_species.empty() && !species.empty())
    return on_species(time, species);
  if (!plain || plain->first != time) {
    std::vector<Expression> formulas = components;
    for (Expression &formula : formulas)
      formula = at_time(with_species_formulas(formula, initial_species), time);
    // One that is not finite gets its error where it is evaluated.
    const double constant = formulas[0].constant().value_or(NAN);
    plain.emplace(time, formulas.size() == 1 && std::isfinite(constant)
                            ? Coefficient(constant, origin)
                            : formula_coefficient(formulas, surface, origin));
  }
  return plain->second;
}

Coefficient VaryingFormulas::deferred(double time) const {
  const auto values = [formulas = std::make_shared<VaryingFormulas>(*this),
                       time](const PointGroup &group) {
    return formulas->at(time, {}).evaluate_unchecked(group);
  };
  return {static_cast<unsigned>(components.size()), needs::position, values, origin};
}

Coefficient VaryingFormulas::on_species(double time, const std::vector<NodalField> &species) {
  if (!evaluator || evaluator->first != time) {
    std::vector<Expression> rows(rows_per_species * species.size());
    unsigned n_fields = 0;
    for (const unsigned i : used_species)
      for (unsigned row = 0; row < rows_per_species; ++row)
        rows[rows_per_species * i + row] = Expression::field(n_fields++);
    std::vector<Expression> formulas = components;
    for (Expression &formula : formulas)
      formula = at_time(with_species(formula, rows), time);
    evaluator.emplace(time, std::make_shared<FormulaEvaluator>(formulas, surface));
  }
  const auto jets = std::make_shared<std::vector<FieldJets>>();
  for (const unsigned i : used_species)
    jets->emplace_back(species[i]);
  const auto values = [jets, formulas = evaluator->second](const PointGroup &group) {
    std::vector<Pack> rows;
    for (FieldJets &of_species : *jets)
      append_species_rows(group, of_species.on(group).data(), rows);
    return formulas->evaluate(group.position, rows);
  };
  return {static_cast<unsigned>(components.size()), needs::frame, values, origin};
}

void append_species_rows(const PointGroup &group, const Jet *jets, std::vector<Pack> &rows) {
  const std::size_t n = group.size();
  const std::size_t first = rows.size();
  rows.resize(first + rows_per_species * n);
  for (std::size_t q = 0; q < n; ++q) {
    const PointPack gradient = group.frame[q].embed(jets[q].gradient);
    rows[first + q] = jets[q].value;
    for (std::size_t c = 0; c < 3; ++c)
      rows[first + (1 + c) * n + q] = gradient[c];
  }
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
