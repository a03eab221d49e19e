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
  auto step = std::make_unique<FlowStep>(formulation, context(model, state, rate, past), state);
  if (!model.feedback)
    return step;
  if (!feedback)
    feedback.emplace(discretization, *model.scenario, film_terms(model.scenario->equations), fields,
                     fields);
  step->setup.solver().feedback = feedback->at(model.state, step->setup.system->equation_factors());
  return step;
}

// The residual's power along the correction is the slope of a convex potential, if the stress grows
// with the strain. So the best share is where it vanishes.
double FlowIteration::safe_share(const FlowStep &step, const BlockVector &correction,
                                 const BlockVector &state) {
  constexpr double harmless_change = 1e-3;
  constexpr double allowed_overshoot = 0.5;
  constexpr unsigned most_trials = 30;
  const FlowContext &start = step.setup.context;
  // Near a zero of the shear rate, a power law overshoots in the smallest steps too.
  if (!start.model.feedback ||
      (!start.model.feedback->is_in_viscosity &&
       correction.block(0).l2_norm() <= harmless_change * state.block(0).l2_norm()))
    return 1;
  const auto power = [&](const FlowStep &at) {
    return at.residual.block(0) * correction.block(0) / at.setup.system->load_factor();
  };
  const double first = power(step);
  double share = 1;
  for (unsigned n = 0; first > 0 && n < most_trials; ++n) {
    BlockVector trial = state;
    step.store_with(correction, share, trial);
    const Model model = start.model.with_velocity(velocity(trial));
    const double last =
        power({formulation, context(model, trial, start.inertia.rate, start.inertia.past), trial});
    if (last >= -allowed_overshoot * first)
      break;
    share *= std::max(0.1, first / (first - last));
  }
  return share;
}

double FlowIteration::improve(const Model &model, double rate, const Vector *past, double reduction,
                              BlockVector &state) {
  const Log::Timer timer(log, "solve");
  const Model now = model.with_velocity(velocity(state));
  const std::unique_ptr<FlowStep> step = linearize(now, state, rate, past);
  const BlockVector correction = step->correction(reduction);
  const double share = safe_share(*step, correction, state);
  BlockVector change = state;
  step->add(correction, state, share);
  change -= state;
  convergence = step->convergence;
  return speed(change) / share;
}

void FlowIteration::leave_rest(const Model &model, BlockVector &state) {
  if (!model.feedback || state.block(0).l2_norm() > 0)
    return;
  const bool lacks_drag =
      model.feedback->uses_velocity && context(model, state).has_little_friction();
  if (!lacks_drag && !model.feedback->is_in_viscosity)
    return;
  Model frozen = model.with_velocity(velocity(state));
  frozen.feedback.reset();
  // A drag that grows with the speed is absent at rest, so a friction 2μ/L² stands in for it.
  if (lacks_drag)
    frozen.friction = frozen.friction.scaled(1, 2 * mean_value(discretization, frozen.viscosity) /
                                                    std::pow(discretization.surface.size(), 2));
  constexpr double rough_reduction = 1e-3;
  improve(frozen, 0, nullptr, beside_rims(rough_reduction, model), state);
  // The pressure of a far larger viscosity would drown the next step's residual.
  if (formulation == Formulation::taylor_hood)
    state.block(1) = 0;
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
  const Model solved = model.with_velocity(velocity(state));
  // Any rate tells that inertia resists the rigid motions.
  FlowContext now = context(solved, state, slowest_rate);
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
