#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formulation/solvability.h>
#include <surflow/solver/constraints.h>

namespace surflow {

namespace {

void visit_points(const Discretization &discretization,
                  const std::function<void(const PointGroup &)> &visit) {
  const Kernel kernel = [&](const PointGroup &group, const Jet *, Jet *) { visit(group); };
  Operator(discretization, {{}, {}, needs::position | needs::frame, kernel},
           {discretization.degree, Rule::single_pass})
      .apply();
}

void require_zero_divergence(const Discretization &discretization, const Problem &problem) {
  std::vector<double> squares(2, 0);
  visit_points(discretization, [&](const PointGroup &group) {
    const std::vector<Pack> &g = problem.divergence->evaluate(group.position);
    const std::vector<Pack> &u = problem.exact_velocity->evaluate(group.position);
    for (unsigned q = 0; q < group.size(); ++q) {
      const PointPack velocity = vector_at(u, group.size(), q);
      squares[0] += sum_of_lanes(group.weight[q] * g[q] * g[q]);
      squares[1] += sum_of_lanes(group.weight[q] * dot(velocity, velocity));
    }
  });
  problem.divergence->require_finite(discretization.communicator());
  squares = discretization.communicator().sum(squares);
  // Γ_h is not quite the surface, so a field that is free of divergence there alone shows a little.
  if (std::sqrt(squares[0]) * discretization.surface.size() > 1e-3 * std::sqrt(squares[1]))
    throw InputError("Problem/Exact velocity",
                     "This velocity has a divergence, and the curl of a stream function has none. "
                     "Set Discretization/Formulation = Taylor-Hood.");
}

void require_zero_mean(const FlowContext &context, const SurfaceFunction &divergence) {
  const Topology &topology = context.discretization.topology();
  std::vector<double> integrals(std::size_t{2} * topology.n_pieces, 0);
  visit_points(context.discretization, [&](const PointGroup &group) {
    const std::vector<Pack> &g = divergence.evaluate(group.position);
    for (unsigned q = 0; q < group.size(); ++q)
      for (unsigned lane = 0; lane < lanes; ++lane) {
        const std::size_t piece = topology.cell_piece[group.cell[lane]];
        integrals[2 * piece] += group.weight[q][lane] * g[q][lane];
        integrals[2 * piece + 1] += group.weight[q][lane] * std::abs(g[q][lane]);
      }
  });
  divergence.require_finite(topology.communicator);
  integrals = topology.communicator.sum(integrals);
  for (std::size_t piece = 0; piece < topology.n_pieces; ++piece) {
    const double net = integrals[2 * piece];
    const double gross = integrals[2 * piece + 1];
    if (std::abs(net) > 0.01 * gross)
      throw InputError("Problem/Divergence",
                       concat("The divergence must have the integral 0 on each closed piece of the "
                              "surface, but has ",
                              net, ". Subtract its mean."));
    if (std::abs(net) > 1e-5 * gross)
      context.log.warn(concat("The divergence has the integral ", net,
                              " on a piece of this mesh, not 0. Its mean was subtracted."));
  }
}

} // namespace

void check_divergence(Formulation formulation, const FlowContext &context, const Problem &problem) {
  if (!problem.divergence)
    return;
  if (!problem.divergence_is_derived)
    require_zero_mean(context, *problem.divergence);
  else if (formulation == Formulation::stream_function)
    require_zero_divergence(context.discretization, problem);
}

FreeMotions::FreeMotions(const FlowContext &context, const Force &force, bool surface_is_exact)
    : context(context) {
  if (context.relative_friction * context.size() * context.size() > 0.01)
    return;
  constexpr double nearly_tangential = 1e-2;
  constexpr double tangential = 1e-6;
  for (const RigidMotion &motion :
       tangential_rigid_motions(context.discretization, nearly_tangential))
    if (!surface_is_exact || motion.normal_part < tangential)
      motions.push_back(motion);
    else
      context.log.warn(concat("The surface is within ", motion.normal_part,
                              " of a symmetry, so a rotation about ",
                              to_string(normalized(motion.rotation)),
                              " meets almost no resistance "
                              "and is sensitive to the mesh. Check it by refining."));

  std::vector<double> sums(motions.size() + 1, 0);
  const Topology &topology = context.discretization.topology();
  visit_points(context.discretization, [&](const PointGroup &group) {
    const std::vector<PointPack> f = force(group);
    for (unsigned q = 0; q < group.size(); ++q)
      for (std::size_t i = 0; i < sums.size(); ++i)
        sums[i] +=
            sum_of_lanes(group.weight[q] *
                         dot(f[q], i < motions.size() ? motions[i].at(group, q, topology) : f[q]));
  });
  torques = topology.communicator.sum(sums);
  force_squared = torques.back();
  torques.pop_back();
}

Force FreeMotions::force_of(const RigidMotion &motion) const {
  return [this, &motion](const PointGroup &group) {
    std::vector<PointPack> values(group.size());
    for (unsigned q = 0; q < group.size(); ++q)
      values[q] = motion.at(group, q, context.discretization.topology());
    return values;
  };
}

std::vector<Vector> FreeMotions::constraint_loads(const FlowSystem &system) const {
  std::vector<Vector> loads;
  if (context.relative_friction == 0)
    for (const RigidMotion &motion : motions)
      loads.push_back(system.load(force_of(motion)));
  return loads;
}

void FreeMotions::report(Flow &flow) const {
  const Communicator &communicator = context.discretization.communicator();
  if (context.relative_friction == 0) {
    double removed = 0;
    for (const double torque : torques)
      removed += torque * torque;
    flow.removed_force = std::sqrt(removed);
    context.log.info(concat("  No friction: the flow is orthogonal to the ", motions.size(),
                            " rigid motions along the surface."));
    if (removed > 1e-8 * force_squared)
      context.log.warn(concat("Without friction, nothing balances the force's torque about an axis "
                              "of symmetry. That part was removed: its L2 norm is ",
                              *flow.removed_force, ", of ", std::sqrt(force_squared), " in all."));
    return;
  }

  // The exact flow has α ∫ u · v = ∫ f · v for each motion v.
  Vector velocity;
  for (unsigned c = 0; c < 3 && !motions.empty(); ++c)
    velocity.insert(velocity.end(), flow.velocity.component(c),
                    flow.velocity.component(c) + flow.velocity.space->n_owned());
  const double friction = 2 * context.viscosity * context.relative_friction;
  const double viscous_speed =
      std::sqrt(force_squared) * context.size() * context.size() / (2 * context.viscosity);
  double error = 0;
  double rotation = 0;
  for (std::size_t i = 0; i < motions.size(); ++i) {
    const double exact = torques[i] / friction;
    const double computed =
        global_dot(velocity_load(context.discretization, 1, force_of(motions[i])), velocity.data(),
                   communicator);
    error = std::hypot(error, computed - exact);
    rotation = std::hypot(rotation, computed);
  }
  if (error > 0.01 * (rotation + viscous_speed))
    context.log.warn("The friction is too small for this mesh: the rigid rotation in the flow is "
                     "off by more than 1%. Refine, raise the degree, or set Friction = 0.");
}

} // namespace surflow
