#include <surflow/analysis/flow_integrals.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/integrals.h>
#include <surflow/model/scenario.h>

namespace surflow {

namespace {

/// Returns the model's state with the flow's own fields.
State state_with(const Flow &flow, State state) {
  state.fields.insert_or_assign(variable::velocity, flow.velocity);
  state.fields.insert_or_assign(variable::pressure, flow.pressure);
  if (flow.vorticity)
    state.fields.insert_or_assign(variable::vorticity, *flow.vorticity);
  return state;
}

} // namespace

std::map<std::string, double> flow_integrals(const Discretization &discretization,
                                             const Model &model, const Flow &flow,
                                             const std::map<std::string, Expression> &integrands,
                                             std::vector<double> &magnitudes, Log &log) {
  if (integrands.empty())
    return {};
  std::vector<Expression> formulas;
  formulas.reserve(integrands.size());
  for (const auto &[name, formula] : integrands)
    formulas.push_back(formula);
  State state = state_with(flow, model.state);
  state.discretization = &discretization;
  const Coefficient function = model.scenario->compiled({"", "", formulas}).at(state);

  // By the species' own rule, their mass is conserved exactly.
  const Rule rule{discretization.degree + 1,
                  flow.species.empty() ? Rule::single_pass : Rule::system};
  const std::vector<double> sums = integrals_of(discretization, function, rule);
  // No survey can find a peak or a jump that depends on the flow, but a second rule shows it.
  const std::vector<Expression> of_fields =
      with_rows(at_time(with_made_up_integrals(formulas), state.time), Expression::field);
  const std::vector<double> rougher =
      steep_parts(of_fields).empty()
          ? sums
          : integrals_of(discretization, function, {discretization.degree, rule.purpose});

  magnitudes.resize(formulas.size(), 0);
  std::map<std::string, double> integrals;
  for (const auto &[name, formula] : integrands) {
    const double integral = sums[integrals.size()];
    if (!std::isfinite(integral))
      throw InputError("Output/Integrals",
                       "The formula for '" + name + "' is not finite everywhere on the surface.");
    double &magnitude = magnitudes[integrals.size()];
    magnitude = std::max(magnitude, sums[formulas.size() + integrals.size()]);
    const double share = std::abs(integral - rougher[integrals.size()]) / magnitude;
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
                                   const Surface &surface) {
  return formula_coefficient(at_time(with_made_up_variables({formula}), 0), surface,
                             {"Output/Integrals", "The formula for '" + name + "'"});
}

} // namespace surflow
