#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/flow/null_space/free_motions.h>
#include <surflow/flow/rim_balance.h>
#include <surflow/geometry/local_shape.h>

#include <iomanip>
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

/// ∫ α u · v for each motion v.
std::vector<double> friction_torques(const std::vector<RigidMotion> &motions,
                                     const FlowContext &context, const NodalField &velocity) {
  const Discretization &discretization = context.discretization;
  const Coefficient &friction = context.model.friction;
  std::vector<double> sums(motions.size(), 0);
  visit_points(
      discretization, discretization.degree, needs::position | needs::frame | friction.geometry(),
      {velocity}, [&](const PointGroup &group, const Jet *jets) {
        const std::vector<Pack> alpha = friction.evaluate(group);
        const std::size_t n = group.size();
        for (unsigned q = 0; q < n; ++q) {
          const PointPack u{jets[q].value, jets[n + q].value, jets[2 * n + q].value};
          for (std::size_t i = 0; i < motions.size(); ++i)
            sums[i] += sum_of_lanes(group.weight[q] * alpha[q] *
                                    dot(u, motions[i].at(group, q, discretization.mesh())));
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
    surface.geometry->try_to_project(surface.size(), points);
    std::vector<Pack> curvatures(group.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      scalars(curvatures.data())[i] = curvature(*surface.geometry, points[i]).gaussian;
    return curvatures;
  };
  const Statistics gaussian(context.discretization, {1, 0, values, {}});
  if ((gaussian.highest - gaussian.lowest) * std::pow(surface.size(), 2) < 1e-6)
    throw InputError(
        "Problem/Friction",
        "Nothing keeps this sheet from turning within itself, since no rim holds it and its "
        "Gaussian curvature is constant. Give it some friction, or hold a rim.");
}

} // namespace

void check_divergence(Formulation formulation, const FlowContext &context) {
  const Model &model = context.model;
  check_fluxes(context.discretization, model, context.log);
  if (model.divergence_is_derived && formulation == Formulation::stream_function)
    require_zero_divergence(context.discretization, model);
}

FreeMotions::FreeMotions(const FlowContext &context, Formulation formulation) : context(context) {
  const Model &model = context.model;
  if (model.feels_rigid_motions()) {
    motions = context.hints.held_motions;
    are_constrained = true;
    return;
  }
  // In time, inertia resists every motion.
  if (!context.has_little_friction() || context.material.rate > 0)
    return;
  find_motions();
  if (context.material.friction == 0) {
    if (model.has_free_rim())
      context.workspace->exact("hidden motions", [&] {
        refuse_hidden_motions(context, motions.size());
        return true;
      });
    are_constrained = true;
    if (!motions.empty() || !model.boundaries.empty())
      torques = discrete_torques(motions, context, model.force);
    return;
  }
  if (motions.empty() || (model.density > 0 && !model.keeps_momentum()) ||
      (!has_uniform_friction() && !normalize_by_friction()))
    return;
  torques = significant_torques(motions, context);
  // The stream function of a rotation has no formula, and so cannot be added.
  are_constrained =
      torques.are_zero() || formulation == Formulation::taylor_hood || model.density > 0;
}

void FreeMotions::find_motions() {
  const Discretization &discretization = context.discretization;
  const bool is_from_file = discretization.surface.smoothing_length > 0;
  constexpr double nearly_tangential = 1e-2;
  // A surface that follows a file's facets has normals that are off by up to this.
  const double error_of_normals = is_from_file
                                      ? std::min(0.1, 3 * discretization.surface.uncertainty /
                                                          discretization.surface.smoothing_length)
                                      : 0;
  const double doubtful = std::max(nearly_tangential, error_of_normals);
  double widest = doubtful;
  for (unsigned piece = 0; piece < context.squared_sizes.size(); ++piece)
    widest = std::max(widest, asymmetry_of_file(context, piece));
  for (const RigidMotion &motion : context.workspace->exact("motions", [&] {
         return tangential_rigid_motions(discretization, context.model, widest);
       })) {
    const double friction = context.friction_on(motion.piece);
    if (friction > FlowContext::little_friction)
      continue;
    // A motion that misses the surface by δ meets a drag of about δ², which must be far below the
    // friction. Round-off hides a δ below 3e-8.
    const double tangential = friction > 0   ? std::clamp(0.01 * std::sqrt(friction), 3e-8, 1e-6)
                              : is_from_file ? nearly_tangential
                                             : 1e-6;
    if (motion.normal_part < std::max(tangential, asymmetry_of_file(context, motion.piece)))
      motions.push_back(motion);
    else if (motion.normal_part < doubtful && friction <= 0.01 &&
             !std::exchange(is_nearly_symmetric, true))
      context.log.warn("near-symmetry",
                       concat("The surface is within ", motion.normal_part,
                              " of a symmetry, so a rotation about ",
                              to_string(normalized(motion.rotation)),
                              " meets almost no resistance "
                              "and is sensitive to the exact shape and to the mesh."));
  }
}

/// α v over the mean of α
Coefficient FreeMotions::friction_against(const RigidMotion &motion) const {
  Coefficient velocity = sum_of_motions({motion}, {1}, context.discretization.mesh());
  if (has_uniform_friction() || context.model.feels_rigid_motions())
    return velocity;
  const Coefficient weight = context.model.friction.scaled(1 / mean_friction());
  const auto values = [velocity, weight](const PointGroup &group) {
    std::vector<Pack> force = velocity.evaluate(group);
    const std::vector<Pack> weights = weight.evaluate(group);
    for (std::size_t i = 0; i < force.size(); ++i)
      force[i] *= weights[i % group.size()];
    return force;
  };
  return {3, velocity.geometry() | weight.geometry(), values, velocity.origin()};
}

/// Makes the motions orthonormal with the weight α over its mean, so that each acts as under a
/// uniform friction. Returns false if some motion meets no friction at all.
bool FreeMotions::normalize_by_friction() {
  constexpr double round_off = 1e-12;
  std::vector<RigidMotion> done;
  for (const RigidMotion &given : motions) {
    done.push_back(given);
    const std::vector<double> overlaps =
        parts_along(done, context.discretization, friction_against(given));
    RigidMotion &motion = done.back();
    double square = overlaps.back();
    for (std::size_t i = 0; i + 1 < done.size(); ++i) {
      motion.translation -= overlaps[i] * done[i].translation;
      motion.rotation -= overlaps[i] * done[i].rotation;
      square -= overlaps[i] * overlaps[i];
    }
    if (!(square > round_off * overlaps.back()))
      return false;
    motion.translation = 1 / std::sqrt(square) * motion.translation;
    motion.rotation = 1 / std::sqrt(square) * motion.rotation;
  }
  motions = std::move(done);
  return true;
}

std::shared_ptr<Orthogonality> FreeMotions::orthogonality(const FlowSystem &system) const {
  if (!are_constrained || motions.empty())
    return {};
  const auto make = [&] {
    std::vector<BlockVector> loads;
    loads.reserve(motions.size());
    for (const RigidMotion &motion : motions)
      loads.push_back(system.load(friction_against(motion)));
    return std::make_shared<Orthogonality>(std::move(loads));
  };
  // A friction that varies may also change from one system to the next, as held motions do.
  return has_uniform_friction() && !context.model.feels_rigid_motions()
             ? context.workspace->exact(concat(motions.size(), " free motions"), make)
             : make();
}

std::vector<double> FreeMotions::amounts() const {
  std::vector<double> sizes = torques.values;
  for (double &size : sizes)
    size /= mean_friction();
  return sizes;
}

void FreeMotions::impose(const Orthogonality &conditions, const FlowSystem &system,
                         BlockVector &guess) const {
  if (context.model.feels_rigid_motions())
    return;
  if (context.model.density == 0)
    return conditions.project(guess);
  // With inertia alone, the motions keep what the guess has of them.
  if (context.material.friction == 0)
    return;
  std::vector<double> values = amounts();
  for (double &value : values)
    value *= system.load_factor();
  conditions.impose(values, guess);
}

NodalField FreeMotions::completed(const NodalField &velocity) const {
  return are_added() ? with_motions(velocity, context.discretization, motions, amounts())
                     : velocity;
}

void FreeMotions::complete(Flow &flow) const {
  if (!context.model.feels_rigid_motions() && context.material.friction == 0 &&
      context.model.density == 0) {
    record_removed_force(flow);
    if (!context.model.boundaries.empty())
      check_resistance(flow.velocity);
  }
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
  const double speed = LumpedMass(velocity.space(), discretization.surface).norm(velocity.vector());
  if (speed > 1e5 * std::sqrt(torques.squared_force) * std::pow(context.size(), 2) /
                  context.material.viscosity)
    throw InputError("Problem/Friction",
                     "Nothing keeps this sheet from sliding within itself, so there is no steady "
                     "flow. Give it some friction, or hold a rim.");
}

bool FreeMotions::drives_motions(const Coefficient &force) const {
  return stands_out(discrete_torques(motions, context, force), context);
}

void FreeMotions::record_removed_force(Flow &flow) const {
  flow.free_motions = motions;
  flow.removed_force = length_of(torques.values);
  const bool has_rims = !context.model.boundaries.empty();
  if (!has_rims || !motions.empty())
    context.log.info(concat("  No friction: the flow is orthogonal to the ", motions.size(),
                            " rigid motions along the surface."));
  if (!stands_out(torques, context))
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
                            *flow.removed_force, ", of ", std::sqrt(torques.squared_force),
                            " in all."));
}

/// A finer mesh can settle whether an unresolved force has a torque, unless the friction is so
/// small that the doubt is a large part of the flow.
void FreeMotions::check_dropped_torque(Flow &flow) const {
  if (torques.are_zero() && length_of(torques.bounds) > 0)
    context.log.info("  The force's torque is within its uncertainty, and drives no rotation.");
  const double doubt = length_of(torques.unresolved);
  if (doubt == 0)
    return;
  constexpr double within_reach = 0.01;
  const double speed = LumpedMass(flow.velocity.space(), context.discretization.surface)
                           .norm(flow.velocity.vector());
  const bool is_from_file = context.discretization.surface.smoothing_length > 0;
  if (doubt >= within_reach * mean_friction() * speed)
    context.log.warn(
        "torque-unresolved",
        concat(is_from_file ? "The surface's file is coarse, so the force's"
                            : "The force has a jump or a peak, so its",
               " torque is uncertain, and up to ", std::setprecision(2),
               100 * doubt / length_of(torques.bounds),
               "% of the force is taken for zero. Under so little friction, a true torque of that "
               "size would drive a rotation of the L2 norm ",
               doubt / mean_friction(), ". If the force may have one, ",
               is_from_file ? "give a finer file or a formula." : "make it smooth."));
  else if (!is_from_file)
    for (const double torque : torques.unresolved)
      flow.rotation_errors.push_back(torque / mean_friction());
}

/// The exact flow has ∫ α u · v = ∫ f · v for each motion v.
void FreeMotions::check_rotation(Flow &flow, bool may_warn) const {
  if (context.material.friction == 0 || torques.values.empty())
    return;
  if (are_constrained)
    return check_dropped_torque(flow);
  const std::vector<double> braking = friction_torques(motions, context, flow.velocity);
  // By piece, so that a small one does not hide behind a large one.
  std::vector<double> errors(context.squared_sizes.size(), 0);
  std::vector<double> rotations(errors.size(), 0);
  for (std::size_t i = 0; i < motions.size(); ++i) {
    const unsigned piece = motions[i].piece;
    errors[piece] = std::hypot(errors[piece], (braking[i] - torques.values[i]) / mean_friction());
    rotations[piece] = std::hypot(rotations[piece], braking[i] / mean_friction());
  }
  bool is_off = false;
  for (std::size_t piece = 0; piece < errors.size(); ++piece) {
    const double viscous_speed = std::sqrt(torques.squared_force) * context.squared_sizes[piece] /
                                 (2 * context.material.viscosity);
    is_off = is_off || errors[piece] > 0.01 * (rotations[piece] + viscous_speed);
  }
  // No finer mesh removes the drag of a file's roughness.
  const bool is_from_file = context.discretization.surface.smoothing_length > 0;
  if (!is_from_file)
    flow.rotation_errors = errors;
  if (is_off && (may_warn || is_from_file))
    context.log.warn("rotation-unresolved",
                     concat("The friction is too small for this ", is_from_file ? "file" : "mesh",
                            ": the rigid rotation in the flow is off by more than 1%. ",
                            context.model.density == 0 ? "Set Formulation = Taylor-Hood."
                            : is_from_file             ? "Give the surface by a formula."
                                                       : "Refine, or raise the degree."));
}

} // namespace surflow
