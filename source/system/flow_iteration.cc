#include <surflow/base/text.h>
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
  // In time, inertia resists every motion.
  if (model.feels_rigid_motions() && model.density * rate == 0) {
    if (!balance)
      balance.emplace(context(model, state), settings.discretization);
    if (!balance->motions.empty())
      hints.held_motions = balance->hold_weak_ones(model, vector_velocity(state));
  }
  auto step = std::make_unique<FlowStep>(formulation, context(model, state, rate, past), state);
  if (!model.feedback)
    return step;
  if (!feedback)
    feedback.emplace(discretization, *model.scenario, film_terms(model.scenario->equations), fields,
                     fields);
  step->setup.solver().feedback = feedback->at(model.state, step->setup.system->equation_factors());
  return step;
}

double FlowIteration::balance_motions(const Model &model, BlockVector &state) {
  if (!balance || balance->motions.empty())
    return 0;
  const std::vector<double> amounts = balance->correction(model, vector_velocity(state));
  if (std::all_of(amounts.begin(), amounts.end(), [](double amount) { return amount == 0; }))
    return 0;
  Model plain{1, 1, model.force.scaled(0)};
  for (const Boundary &boundary : model.boundaries)
    plain.boundaries.push_back({boundary.type, plain.force, plain.force});
  double size = 0;
  for (std::size_t i = 0; i < amounts.size(); ++i) {
    if (motion_states.size() == i)
      assign(plain,
             nearest_flow(formulation, discretization, plain,
                          sum_of_motions({balance->motions[i]}, {1}, discretization.mesh()),
                          settings),
             motion_states.emplace_back(blocks_of(state, 0, 2)));
    for (unsigned field = 0; field < 2; ++field)
      state.block(field).add(amounts[i], motion_states[i].block(field));
    size = std::hypot(size, amounts[i]);
  }
  return size;
}

double FlowIteration::power_of_residual(const Model &model, const BlockVector &state,
                                        const Inertia &inertia, const Vector &direction) const {
  const Model now = model.with_velocity(velocity(state));
  const FlowStep step(formulation, context(now, state, inertia.rate, inertia.past), state);
  return step.residual.block(0) * direction / step.setup.system->load_factor();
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
  const double first =
      step.residual.block(0) * correction.block(0) / step.setup.system->load_factor();
  double share = 1;
  for (unsigned n = 0; first > 0 && n < most_trials; ++n) {
    BlockVector trial = state;
    step.store_with(correction, share, trial);
    const double last = power_of_residual(start.model, trial, start.inertia, correction.block(0));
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
  // The system's residual does not show the held motions, so their relative change counts as one.
  const double of_motions = balance_motions(now, state);
  if (of_motions > 0)
    convergence.residual = std::max(convergence.residual, of_motions / speed(state));
  return speed(change) / share + of_motions;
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
  if (model.feedback->is_in_viscosity && !model.is_driven_at_rims() && !model.divergence)
    scale_to_load(model, state);
}

// A power law's viscosity at rest misses the flow's size by many decades. What the flow dissipates
// is about a power of its size, so secants between logarithms soon find where that meets the load.
void FlowIteration::scale_to_load(const Model &model, BlockVector &state) const {
  constexpr unsigned most_trials = 20;
  constexpr double least_exponent = 0.05;
  // Newton's method soon removes a factor of this logarithm.
  constexpr double near_enough = 0.1;
  Model stokes = model;
  stokes.density = 0;
  const auto power_at = [&](double factor) {
    BlockVector scaled = blocks_of(state, 0, 2);
    scaled *= factor;
    return power_of_residual(stokes, scaled, {}, state.block(0));
  };
  const double load = power_at(0);
  const auto excess_at = [&](double logarithm) {
    return std::log(1 - power_at(std::exp(logarithm)) / load);
  };
  double logarithm = 0;
  double excess = excess_at(0);
  double exponent = 1;
  for (unsigned n = 0; n < most_trials && std::isfinite(excess) && std::abs(excess) > near_enough;
       ++n) {
    // A long step down could end where the dissipation is below the load's round-off.
    constexpr double longest_step = 8;
    const double step = std::max(-longest_step, -excess / exponent);
    const double next = excess_at(logarithm + step);
    if (!std::isfinite(next))
      break;
    exponent = std::max(least_exponent, (next - excess) / step);
    logarithm += step;
    excess = next;
  }
  for (unsigned field = 0; field < 2; ++field)
    state.block(field) *= std::exp(logarithm);
}

NodalField FlowIteration::vector_velocity(const BlockVector &state) const {
  return formulation == Formulation::taylor_hood ? velocity(state)
                                                 : discretization.nodal_curl(velocity(state));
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
  Flow result = setup.flow(unknowns_of(state, *setup.system),
                           settings.time || !settings.discretization.accuracy);
  if (!balance || balance->neutral.empty() || model.density > 0)
    return result;
  result.free_motions = balance->neutral;
  result.removed_force = balance->neutral_torque;
  if (balance->is_unbalanced)
    log.warn("unbalanced-force",
             concat("No friction or force resists one of the rigid motions along the surface, so "
                    "nothing balances the torque about its axis. That part of the force was "
                    "removed: its L2 norm is ",
                    balance->neutral_torque, "."));
  return result;
}

void FlowIteration::assign(const Model &model, const Flow &flow, BlockVector &state) {
  const FlowContext now = context(model, state);
  const std::unique_ptr<FlowSystem> system = flow_system(formulation, now);
  BlockVector unknowns = system->zero();
  system->guess(unknowns, flow);
  store(unknowns, *system, state);
}

void FlowIteration::reconcile(const Model &model, BlockVector &state) {
  const FlowContext now = context(model, state, slowest_rate);
  const std::unique_ptr<FlowSystem> system = flow_system(formulation, now);
  BlockVector unknowns = unknowns_of(state, *system);
  system->reconcile(unknowns);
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
