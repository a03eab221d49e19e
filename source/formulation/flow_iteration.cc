#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/formulation/flow_iteration.h>
#include <surflow/formulation/flow_setup.h>
#include <surflow/formulation/harmonic_fields.h>
#include <surflow/formulation/terms.h>

#include <deal.II/lac/affine_constraints.h>

namespace surflow {

namespace {

/// The system's unknowns in a state.
BlockVector unknowns_of(const BlockVector &state, const FlowSystem &system) {
  BlockVector unknowns(2);
  for (unsigned field = 0; field < 2; ++field)
    unknowns.block(field) = state.block(field);
  unknowns.collect_sizes();
  unknowns.block(1) /= system.second_unit();
  return unknowns;
}

void store(BlockVector &unknowns, const FlowSystem &system, BlockVector &state) {
  state.block(0).swap(unknowns.block(0));
  state.block(1).equ(system.second_unit(), unknowns.block(1));
}

} // namespace

FlowIteration::FlowIteration(Formulation formulation, const Discretization &discretization,
                             const Case &settings, Log &log, double slowest_rate,
                             const SolverHints &hints)
    : elements(system_elements(formulation, discretization)), formulation(formulation),
      discretization(discretization), settings(settings), log(log), slowest_rate(slowest_rate),
      hints(hints), mass(discretization.space({elements[0].degree, elements[0].n_components}),
                         discretization.surface) {
  // They do not depend on the film.
  if (const Model any{1, 1, sum_of_motions({}, {}, discretization.mesh())};
      elements[0].is_multivalued)
    harmonic_fields = harmonic_fields_of(
        {discretization, any, settings.discretization, settings.solver, log, {}, {}, workspace});
}

FlowContext FlowIteration::context(const Model &model, const BlockVector &state, double rate,
                                   const Vector *past) const {
  Inertia inertia{rate, past, slowest_rate};
  if (model.density > 0) {
    for (unsigned field = 0; field < 2; ++field)
      inertia.base_flow.emplace_back(discretization.space(elements[field]),
                                     Vector(state.block(field)));
    inertia.speed = speed(state) / std::sqrt(discretization.surface.area());
  }
  return {discretization,     model,    settings.discretization, settings.solver, log, hints,
          std::move(inertia), workspace};
}

Convergence FlowIteration::improve(const Model &model, double rate, const Vector *past,
                                   double reduction, BlockVector &state) {
  const Log::Timer timer(log, "solve");
  FlowSetup setup(formulation, context(model, state, rate, past));
  BlockVector rhs = setup.system->right_hand_side();
  BlockVector unknowns = unknowns_of(state, *setup.system);
  setup.constrain(unknowns);
  const Convergence convergence = setup.solver().improve(unknowns, rhs, reduction);
  for (unsigned field = 0; field < 2; ++field)
    discretization.space(elements[field]).constraints().set_zero(unknowns.block(field));
  store(unknowns, *setup.system, state);
  return convergence;
}

Coefficient FlowIteration::velocity(const Model &model, const BlockVector &state) const {
  // The curl of ψ_h has no divergence at all, which a reconstructed velocity would.
  NodalField field(discretization.space(elements[0]), Vector(state.block(0)));
  if (model.density == 0 && (!model.force.is_zero() || model.is_driven_at_rims())) {
    const FlowContext now = context(model, state);
    field = FreeMotions(now, formulation).completed(field);
  }
  const auto jets = std::make_shared<FieldJets>(field);
  const auto values = [jets](const PointGroup &group) {
    const std::vector<Jet> &u = jets->on(group);
    const std::size_t n = group.size();
    std::vector<Pack> components(2 * n);
    for (std::size_t q = 0; q < n; ++q) {
      const Tangent velocity =
          u.size() == n ? terms::curl_of(u[q])
                        : group.frame[q].project({u[q].value, u[n + q].value, u[2 * n + q].value});
      components[q] = velocity[0];
      components[n + q] = velocity[1];
    }
    return components;
  };
  return {2, needs::frame, values, {"", "The velocity"}};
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
