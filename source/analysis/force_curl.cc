#include <surflow/analysis/force_curl.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/physics/surface_calculus.h>

namespace surflow {

namespace {

using namespace calculus;

bool has_derivatives(const Coefficient &function, unsigned order) {
  const std::vector<Expression> &formulas = function.origin().formulas;
  return !formulas.empty() && !may_jump(function) &&
         Program(formulas).level_set_order().value_or(0) + order <= max_level_set_order;
}

/// Returns three terms whose sum is n · curl (f + div σ), and then the stress over L².
std::optional<std::vector<Expression>> curl_terms(const Model &model, double size) {
  if (!has_derivatives(model.force, 1))
    return {};
  Field f = field_of(model.force.origin().formulas);
  Tensor stress{};
  if (model.stress) {
    // A stress also pulls along any rim that lets the film slide.
    if (!has_derivatives(*model.stress, 2) ||
        !std::all_of(model.boundaries.begin(), model.boundaries.end(),
                     std::mem_fn(&Boundary::holds_along)))
      return {};
    for (unsigned i = 0; i < 9; ++i)
      stress[i / 3][i % 3] = model.stress->origin().formulas[i];
    f += surface_divergence(stress);
  }
  std::vector<Expression> terms;
  for (unsigned c = 0; c < 3; ++c)
    terms.push_back(cross(normal(), gradient(f[c]))[c]);
  // What is left of an isotropic stress is the round-off of its tension.
  Expression square = contraction(stress, stress);
  if (model.stress && model.tension)
    for (const Expression &tension : model.tension->origin().formulas)
      square = square + tension * tension;
  terms.push_back(sqrt(square) / (size * size));
  return terms;
}

} // namespace

bool is_free_of_curl(const Model &model, const Discretization &discretization) {
  const std::optional<std::vector<Expression>> terms =
      curl_terms(model, discretization.surface.size());
  if (!terms)
    return false;
  FormulaEvaluator evaluator(*terms, discretization.surface);

  std::vector<double> squares(2, 0);
  visit_points(discretization, discretization.degree, needs::position, {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = evaluator.evaluate(group.position);
                 for (unsigned q = 0; q < group.size(); ++q) {
                   const PointPack parts = vector_at(values, group.size(), q);
                   const Pack curl = parts[0] + parts[1] + parts[2];
                   const Pack of_stress = values[3 * group.size() + q];
                   squares[0] += sum_of_lanes(group.weight[q] * curl * curl);
                   squares[1] +=
                       sum_of_lanes(group.weight[q] * (dot(parts, parts) + of_stress * of_stress));
                 }
               });
  squares = discretization.communicator().sum(squares);
  constexpr double round_off = 1e-13;
  return squares[0] <= round_off * round_off * squares[1];
}

} // namespace surflow
