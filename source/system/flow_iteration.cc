#include <surflow/flow/stream_function/harmonic_fields.h>
#include <surflow/system/flow_iteration.h>

namespace surflow {

FlowIteration::FlowIteration(Formulation formulation, const Discretization &discretization,
                             const Case &settings, Log &log, double slowest_rate,
                             const SolverHints &hints)
    : fields(system_fields(formulation, discretization)), formulation(formulation),
      discretization(discretization), settings(settings), log(log), slowest_rate(slowest_rate),
      hints(hints),
      mass(discretization.space({fields[0].element.degree, fields[0].element.n_components}),
           discretization.surface) {
  // They do not depend on the film.
  if (const Model any{1, 1, sum_of_motions({}, {}, discretization.mesh())};
      fields[0].element.is_multivalued)
    harmonic_fields = harmonic_fields_of(
        {discretization, any, settings.discretization, settings.solver, log, {}, {}, workspace});
}

FlowContext FlowIteration::context(const Model &model, const BlockVector &state, double rate,
                                   const Vector *past) const {
  Inertia inertia{rate, past, slowest_rate};
  if (model.density > 0) {
    for (unsigned field = 0; field < 2; ++field)
      inertia.base_flow.emplace_back(discretization.space(fields[field].element),
                                     Vector(state.block(field)));
    inertia.speed = speed(state) / std::sqrt(discretization.surface.area());
  }
  return {discretization,     model,    settings.discretization, settings.solver, log, hints,
          std::move(inertia), workspace};
}

std::unique_ptr<FlowStep> FlowIteration::linearize(const Model &model, const BlockVector &state,
                                                   double rate, const Vector *past) {
  return std::make_unique<FlowStep>(formulation, context(model, state, rate, past), state);
}

Convergence FlowIteration::improve(const Model &model, double rate, const Vector *past,
                                   double reduction, BlockVector &state) {
  const Log::Timer timer(log, "solve");
  const std::unique_ptr<FlowStep> step = linearize(model, state, rate, past);
  step->add(step->correction(reduction), state);
  return step->convergence;
}

// The curl of ψ_h has no divergence at all, which a reconstructed velocity would.
NodalField FlowIteration::velocity(const BlockVector &state) const {
  return {discretization.space(fields[0].element), Vector(state.block(0))};
}

NodalField FlowIteration::whole_velocity(const Model &model, const BlockVector &state) const {
  if (model.density > 0 || (model.force.is_zero() && !model.stress && !model.is_driven_at_rims()))
    return velocity(state);
  const FlowContext now = context(model, state);
  return FreeMotions(now, formulation).completed(velocity(state));
}

Flow FlowIteration::flow(const Model &model, const BlockVector &state, const Flow *earlier) {
  // Any rate tells that inertia resists the rigid motions.
  FlowContext now = context(model, state, slowest_rate);
  if (earlier != nullptr)
    now.hints.first_guess = earlier;
  check_divergence(formulation, now);
  FlowSetup setup(formulation, std::move(now));
  return setup.flow(unknowns_of(state, *setup.system),
                    settings.time || !settings.discretization.accuracy);
}

void FlowIteration::assign(const Model &model, const Flow &flow, BlockVector &state) {
  const FlowContext now = context(model, state);
  const std::unique_ptr<FlowSystem> system = flow_system(formulation, now);
  BlockVector unknowns = system->zero();
  system->guess(unknowns, flow);
  store(unknowns, *system, state);
}

double FlowIteration::speed(const BlockVector &state) const {
  const Vector &first = state.block(0);
  if (formulation == Formulation::taylor_hood)
    return mass.norm(first);
  // ∫ |∇ψ|² = -∫ ψ ω if ψ is continuous. In a difference that is only noise, these may be
  // unrelated.
  const Vector &omega = state.block(1);
  const auto square = [&](const Vector &psi) {
    return std::max(std::abs(mass.product(psi, omega)), 0.1 * mass.norm(psi) * mass.norm(omega));
  };
  if (!harmonic_fields)
    return std::sqrt(square(first));
  Vector rest = harmonic_fields->part_of(first);
  rest.sadd(-1, first);
  Vector continuous = omega;
  copy_nodes(rest, continuous);
  return std::sqrt(square(continuous) + harmonic_fields->squared_speed(first));
}

} // namespace surflow
