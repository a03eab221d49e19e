#include <surflow/analysis/flow_integrals.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formulation/terms.h>
#include <surflow/model/formula_coefficient.h>

namespace surflow {

namespace {

/// The `flow_variables` in a row, from the jets of velocity, pressure and, if it has its own field,
/// vorticity.
std::vector<Pack> variables_on(const PointGroup &group, const Jet *jets, bool has_vorticity) {
  const std::size_t n = group.size();
  std::vector<Pack> values(flow_variables.size() * n);
  for (std::size_t q = 0; q < n; ++q) {
    const std::array<Jet, 3> u{jets[q], jets[n + q], jets[2 * n + q]};
    const Frame &frame = group.frame[q];
    for (std::size_t c = 0; c < 4; ++c)
      values[c * n + q] = jets[c * n + q].value;
    values[4 * n + q] =
        has_vorticity ? jets[4 * n + q].value : terms::vorticity_of(frame, u.data());
    values[5 * n + q] = terms::divergence_of(frame, u.data());
  }
  return values;
}

/// The integrals of the formulas, and then those of their magnitudes.
std::vector<double> integrate(const std::vector<Expression> &formulas,
                              const Discretization &discretization, const Flow &flow,
                              const Rule &rule) {
  FormulaEvaluator evaluator(formulas, discretization.surface);
  std::vector<NodalField> fields{flow.velocity, flow.pressure};
  if (flow.vorticity)
    fields.push_back(*flow.vorticity);
  const std::size_t first_species = flow.vorticity ? 5 : 4;
  fields.insert(fields.end(), flow.species.begin(), flow.species.end());

  std::vector<double> sums(2 * formulas.size(), 0);
  visit_points(discretization, rule, needs::position | needs::frame, fields,
               [&](const PointGroup &group, const Jet *jets) {
                 std::vector<Pack> rows = variables_on(group, jets, flow.vorticity.has_value());
                 for (std::size_t i = 0; i < flow.species.size(); ++i)
                   append_species_rows(group, jets + (first_species + i) * group.size(), rows);
                 const std::vector<Pack> values = evaluator.evaluate(group.position, rows);
                 for (std::size_t i = 0; i < values.size(); ++i) {
                   const Pack part = group.weight[i % group.size()] * values[i];
                   sums[i / group.size()] += sum_of_lanes(part);
                   sums[formulas.size() + i / group.size()] += sum_of_lanes(pack_abs(part));
                 }
               });
  return discretization.communicator().sum(sums);
}

} // namespace

std::map<std::string, double> flow_integrals(const Discretization &discretization, const Flow &flow,
                                             const std::map<std::string, Expression> &integrands,
                                             Log &log) {
  if (integrands.empty())
    return {};
  std::vector<Expression> species_rows;
  for (unsigned row = 0; row < rows_per_species * flow.species.size(); ++row)
    species_rows.push_back(Expression::field(flow_variables.size() + row));
  std::vector<Expression> formulas;
  formulas.reserve(integrands.size());
  for (const auto &[name, formula] : integrands)
    formulas.push_back(with_species(formula, species_rows));
  // By the species' own rule, their mass is conserved exactly.
  const Rule rule{discretization.degree + 1,
                  flow.species.empty() ? Rule::single_pass : Rule::system};
  const std::vector<double> sums = integrate(formulas, discretization, flow, rule);
  // No survey can find a peak or a jump that depends on the flow, but a second rule shows it.
  const std::vector<double> rougher =
      steep_parts(formulas).empty()
          ? sums
          : integrate(formulas, discretization, flow, {discretization.degree, rule.purpose});

  std::map<std::string, double> integrals;
  for (const auto &[name, formula] : integrands) {
    const double integral = sums[integrals.size()];
    if (!std::isfinite(integral))
      throw InputError("Output/Integrals",
                       "The formula for '" + name + "' is not finite everywhere on the surface.");
    const double share =
        std::abs(integral - rougher[integrals.size()]) / sums[formulas.size() + integrals.size()];
    if (share > 0.03)
      log.warn("integral-unresolved", name,
               concat("The formula for '", name,
                      "' changes too fast for the mesh: its integral may be off by ",
                      std::lround(100 * std::min(share, 1.0)), "% or more. Make it smoother."));
    integrals[name] = integral;
  }
  return integrals;
}

Coefficient integrand_without_flow(const std::string &name, const Expression &formula,
                                   std::size_t n_species, const Surface &surface) {
  // No two are equal, so that no difference of them vanishes.
  std::vector<Expression> values;
  for (std::size_t i = 0; i < std::max(flow_variables.size(), rows_per_species * n_species); ++i)
    values.emplace_back(std::sqrt(0.2 + 0.11 * static_cast<double>(i)));
  return formula_coefficient({at_time(with_species(with_fields(formula, values), values), 0)},
                             surface, {"Output/Integrals", "The formula for '" + name + "'"});
}

} // namespace surflow
