#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/cell_modes.h>
#include <surflow/discretization/rim_points.h>
#include <surflow/formulation/rim_balance.h>
#include <surflow/formulation/solvability.h>
#include <surflow/geometry/local_shape.h>

#include <numeric>

namespace surflow {

namespace {

void require_zero_divergence(const Discretization &discretization, const Model &model) {
  std::vector<double> squares(2, 0);
  const unsigned needed = model.divergence->geometry() | model.exact_velocity->geometry();
  visit_points(discretization, discretization.degree, needed, {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> g = model.divergence->evaluate(group);
                 const std::vector<Pack> u = model.exact_velocity->evaluate(group);
                 for (unsigned q = 0; q < group.size(); ++q) {
                   const PointPack velocity = vector_at(u, group.size(), q);
                   squares[0] += sum_of_lanes(group.weight[q] * g[q] * g[q]);
                   squares[1] += sum_of_lanes(group.weight[q] * dot(velocity, velocity));
                 }
               });
  squares = discretization.communicator().sum(squares);
  // Γ_h is not quite the surface, so a field that is free of divergence there alone shows a little.
  if (std::sqrt(squares[0]) * discretization.surface.size() > 1e-3 * std::sqrt(squares[1]))
    throw InputError("Problem/Exact velocity",
                     "This velocity has a divergence, and the curl of a stream function has none. "
                     "Set Discretization/Formulation = Taylor-Hood.");
}

/// ∫ u · v for each motion v, where u is a velocity or the gradient of a scalar.
std::vector<double> motions_in(const std::vector<RigidMotion> &motions,
                               const Discretization &discretization, const NodalField &field) {
  std::vector<double> sums(motions.size(), 0);
  visit_points(discretization, discretization.degree, needs::position | needs::frame, {field},
               [&](const PointGroup &group, const Jet *jets) {
                 const std::size_t n = group.size();
                 for (unsigned q = 0; q < n; ++q) {
                   const PointPack u =
                       field.space().n_components == 1
                           ? group.frame[q].embed(jets[q].gradient)
                           : PointPack{jets[q].value, jets[n + q].value, jets[2 * n + q].value};
                   for (std::size_t i = 0; i < motions.size(); ++i)
                     sums[i] += sum_of_lanes(
                         group.weight[q] * dot(u, motions[i].at(group, q, discretization.mesh())));
                 }
               });
  return discretization.communicator().sum(sums);
}

/// A patch of constant curvature can slide in three ways. If it is rolled, they are not all rigid
/// in space.
void refuse_hidden_motions(const FlowContext &context, std::size_t n_rigid) {
  const Surface &surface = context.discretization.surface;
  const std::vector<Boundary> &boundaries = context.model.boundaries;
  if (n_rigid >= 3 || surface.pieces.size() != 1 || surface.n_rims() != 1 || surface.genus() > 0 ||
      std::any_of(boundaries.begin(), boundaries.end(), std::mem_fn(&Boundary::holds_across)))
    return;
  const auto values = [&](const PointGroup &group) {
    std::vector<Point> points;
    for (unsigned i = 0; i < group.size() * lanes; ++i)
      points.push_back(lane_of(group.position[i / lanes], i % lanes));
    try_to_project(*surface.level_set, surface.size(), points);
    std::vector<Pack> curvatures(group.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      scalars(curvatures.data())[i] = curvature(*surface.level_set, points[i]).gaussian;
    return curvatures;
  };
  const Statistics gaussian(context.discretization, {1, 0, values, {}});
  if ((gaussian.highest - gaussian.lowest) * std::pow(surface.size(), 2) < 1e-6)
    throw InputError(
        "Problem/Friction",
        "Nothing keeps this sheet from turning within itself, since no rim holds it and its "
        "Gaussian curvature is constant. Give it some friction, or hold a rim.");
}

double length_of(const std::vector<double> &parts) {
  return std::sqrt(std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.0));
}

} // namespace

void check_divergence(Formulation formulation, const FlowContext &context) {
  const Model &model = context.model;
  check_fluxes(context.discretization, model, context.log);
  if (model.divergence_is_derived && formulation == Formulation::stream_function)
    require_zero_divergence(context.discretization, model);
}

FreeMotions::FreeMotions(const FlowSystem &system, Formulation formulation, bool surface_is_exact)
    : context(system.context), surface_is_exact(surface_is_exact) {
  // In time, inertia resists every motion.
  if (!context.has_little_friction() || context.material.rate > 0)
    return;
  const Discretization &discretization = context.discretization;
  constexpr double nearly_tangential = 1e-2;
  for (const RigidMotion &motion : context.workspace->exact("motions", [&] {
         return tangential_rigid_motions(discretization, context.model, nearly_tangential);
       })) {
    const double friction = context.friction_on(motion.piece);
    if (friction > FlowContext::little_friction)
      continue;
    // A motion that misses the surface by δ meets a drag of about δ², which must be far below the
    // friction. Round-off hides a δ below 3e-8.
    const double tangential =
        friction > 0 ? std::clamp(0.01 * std::sqrt(friction), 3e-8, 1e-6) : 1e-6;
    if (!surface_is_exact || motion.normal_part < tangential)
      motions.push_back(motion);
    else if (friction <= 0.01 && !std::exchange(is_nearly_symmetric, true))
      context.log.warn("near-symmetry",
                       concat("The surface is within ", motion.normal_part,
                              " of a symmetry, so a rotation about ",
                              to_string(normalized(motion.rotation)),
                              " meets almost no resistance "
                              "and is sensitive to the exact shape and to the mesh."));
  }
  if (context.material.friction == 0 && context.model.has_free_rim())
    context.workspace->exact("hidden motions", [&] {
      refuse_hidden_motions(context, motions.size());
      return true;
    });
  // The stream function of a rotation has no formula, so there the motions stay in the system.
  // With inertia they act on the rest of the flow.
  are_constrained = context.material.friction == 0 ||
                    (surface_is_exact && context.model.friction.constant() &&
                     formulation == Formulation::taylor_hood && context.model.density == 0);

  const Coefficient &force = context.model.force;
  torques.assign(motions.size(), 0);
  if (motions.empty() || (force.is_zero() && !context.model.is_driven_at_rims()))
    return;
  torques = parts_along(motions, discretization, force);
  // A gradient has no torque, but on Γ_h it gets one from the error of the geometry.
  if (const std::optional<NodalField> potential = system.separated_potential();
      potential && !context.model.has_free_rim()) {
    const std::vector<double> false_torques = motions_in(motions, discretization, *potential);
    std::transform(torques.begin(), torques.end(), false_torques.begin(), torques.begin(),
                   std::minus());
  }
  force_squared = squared_norm(discretization, force);
  add_tractions(torques, force_squared);
}

std::shared_ptr<Orthogonality> FreeMotions::orthogonality(const FlowSystem &system) const {
  if (!are_constrained || motions.empty())
    return {};
  return context.workspace->exact(concat(motions.size(), " free motions"), [&] {
    std::vector<BlockVector> loads;
    loads.reserve(motions.size());
    for (const RigidMotion &motion : motions)
      loads.push_back(system.load(sum_of_motions({motion}, {1}, context.discretization.mesh())));
    return std::make_shared<Orthogonality>(std::move(loads));
  });
}

NodalField FreeMotions::completed(const NodalField &velocity) const {
  if (!are_added() || force_squared == 0)
    return velocity;
  std::vector<double> amounts = torques;
  for (double &amount : amounts)
    amount /= *context.model.friction.constant();
  return with_motions(velocity, context.discretization, motions, amounts);
}

void FreeMotions::complete(Flow &flow) const {
  if (context.material.friction == 0 && context.model.density == 0)
    record_removed_force(flow);
  if (context.material.friction == 0 && context.model.density == 0 &&
      !context.model.boundaries.empty())
    check_resistance(flow.velocity);
  flow.velocity = completed(flow.velocity);
}

/// Only the discretization's own drag resists a motion of a rolled sheet within itself.
void FreeMotions::check_resistance(const NodalField &velocity) const {
  const Model &model = context.model;
  const Discretization &discretization = context.discretization;
  if (model.tension || model.divergence ||
      std::any_of(model.boundaries.begin(), model.boundaries.end(),
                  [](const Boundary &boundary) { return !boundary.velocity.is_zero(); }))
    return;
  std::vector<double> parts(motions.size(), 0);
  double force = squared_norm(discretization, model.force);
  add_tractions(parts, force);
  const double speed = LumpedMass(velocity.space(), discretization.surface).norm(velocity.vector());
  if (speed > 1e5 * std::sqrt(force) * std::pow(context.size(), 2) / context.material.viscosity)
    throw InputError("Problem/Friction",
                     "Nothing keeps this sheet from sliding within itself, so there is no steady "
                     "flow. Give it some friction, or hold a rim.");
}

bool FreeMotions::stands_out(const std::vector<double> &of_force, double squared_norm) const {
  // The error of the geometry gives any force a little torque.
  const Discretization &discretization = context.discretization;
  const double noise = 1e-4 + 0.01 * std::pow(discretization.mesh_size() / context.size(),
                                              discretization.degree + 1);
  return length_of(of_force) > noise * std::sqrt(squared_norm);
}

bool FreeMotions::drives_motions(const Coefficient &force) const {
  std::vector<double> parts = parts_along(motions, context.discretization, force);
  double square = squared_norm(context.discretization, force);
  add_tractions(parts, square);
  return stands_out(parts, square);
}

/// In the norm, a traction counts as a force that is spread over the surface's size.
void FreeMotions::add_tractions(std::vector<double> &parts, double &squared_norm) const {
  if (!context.model.is_driven_at_rims())
    return;
  const Mesh &mesh = context.discretization.mesh();
  std::vector<double> sums(motions.size() + 1, 0);
  visit_rims(context.discretization, {}, [&](unsigned rim, const PointGroup &group, const Jet *) {
    const Boundary &boundary = context.model.boundaries[rim];
    const std::vector<Pack> values = boundary.traction.evaluate(group);
    for (unsigned q = 0; q < group.size(); ++q) {
      const PointPack t = vector_at(values, group.size(), q);
      for (std::size_t i = 0; i < motions.size(); ++i)
        sums[i] += sum_of_lanes(group.weight[q] * dot(t, motions[i].at(group, q, mesh)));
      sums.back() += sum_of_lanes(group.weight[q] * dot(t, t));
    }
  });
  sums = mesh.communicator.sum(sums);
  std::transform(parts.begin(), parts.end(), sums.begin(), parts.begin(), std::plus());
  squared_norm += sums.back() / context.size();
}

void FreeMotions::record_removed_force(Flow &flow) const {
  flow.free_motions = motions;
  flow.removed_force = length_of(torques);
  const bool has_rims = !context.model.boundaries.empty();
  if (!has_rims || !motions.empty())
    context.log.info(concat("  No friction: the flow is orthogonal to the ", motions.size(),
                            " rigid motions along the surface."));
  if (!stands_out(torques, force_squared))
    return;
  if (has_rims)
    context.log.warn("unbalanced-force",
                     concat("Without friction, nothing balances the net force or torque along a "
                            "rigid motion that no rim holds. A force of the L2 norm ",
                            *flow.removed_force, " was subtracted to balance it."));
  else
    context.log.warn("unbalanced-force",
                     concat("Without friction, nothing balances the force's torque about an axis "
                            "of symmetry. That part was removed: its L2 norm is ",
                            *flow.removed_force, ", of ", std::sqrt(force_squared), " in all."));
}

/// With a constant α, the exact flow has α ∫ u · v = ∫ f · v for each motion v.
void FreeMotions::check_rotation(Flow &flow, bool may_warn) const {
  if (are_constrained || motions.empty() || !context.model.friction.constant() ||
      force_squared == 0 || (context.model.density > 0 && !context.model.keeps_momentum()))
    return;
  const std::vector<double> amounts = motions_in(motions, context.discretization, flow.velocity);
  const double friction = *context.model.friction.constant();
  // By piece, so that a small one does not hide behind a large one.
  std::vector<double> errors(context.squared_sizes.size(), 0);
  std::vector<double> rotations(errors.size(), 0);
  for (std::size_t i = 0; i < motions.size(); ++i) {
    const unsigned piece = motions[i].piece;
    errors[piece] = std::hypot(errors[piece], amounts[i] - torques[i] / friction);
    rotations[piece] = std::hypot(rotations[piece], amounts[i]);
  }
  bool is_off = false;
  for (std::size_t piece = 0; piece < errors.size(); ++piece) {
    const double viscous_speed =
        std::sqrt(force_squared) * context.squared_sizes[piece] / (2 * context.material.viscosity);
    is_off = is_off || errors[piece] > 0.01 * (rotations[piece] + viscous_speed);
  }
  if (surface_is_exact)
    flow.rotation_errors = errors;
  if (may_warn && is_off)
    context.log.warn("rotation-unresolved",
                     "The friction is too small for this mesh: the rigid rotation in the flow is "
                     "off by more than 1%. Refine, raise the degree, or set Friction = 0.");
}

} // namespace surflow
