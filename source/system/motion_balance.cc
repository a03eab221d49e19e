#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/formulation/terms.h>
#include <surflow/system/motion_balance.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include <numeric>

namespace surflow {

namespace {

using Numbers = std::vector<double>;

double product_of(const Numbers &a, const Numbers &b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Returns a + factor · b.
Numbers plus_multiple(Numbers a, double factor, const Numbers &b) {
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += factor * b[i];
  return a;
}

std::vector<RigidMotion> symmetries_of(const FlowContext &context) {
  constexpr double of_formula = 1e-6;
  const auto tolerance = [&](unsigned piece) {
    return std::max(of_formula, asymmetry_of_file(context, piece));
  };
  double widest = 0;
  for (unsigned piece = 0; piece < context.squared_sizes.size(); ++piece)
    widest = std::max(widest, tolerance(piece));
  std::vector<RigidMotion> motions;
  for (const RigidMotion &motion :
       tangential_rigid_motions(context.discretization, context.model, widest))
    if (motion.normal_part < tolerance(motion.piece))
      motions.push_back(motion);
  return motions;
}

/// One unit of the motion `from` changes the torques by the resistance times `to`.
struct Mode {
  double resistance;
  Numbers from;
  Numbers to;
};

/// Returns the singular values and vectors of the torques' changes along orthonormal directions.
std::vector<Mode> modes_of(const std::vector<Numbers> &directions,
                           const std::vector<Numbers> &changes) {
  const unsigned n = directions.size();
  dealii::LAPACKFullMatrix<double> matrix(n);
  for (unsigned i = 0; i < n * n; ++i)
    matrix(i / n, i % n) = product_of(directions[i / n], changes[i % n]);
  matrix.compute_svd();
  std::vector<Mode> modes;
  for (unsigned m = 0; m < n; ++m) {
    const Numbers none(directions[0].size(), 0);
    Mode &mode = modes.emplace_back(Mode{matrix.singular_value(m), none, none});
    for (unsigned i = 0; i < n; ++i) {
      mode.from = plus_multiple(mode.from, matrix.get_svd_vt()(m, i), directions[i]);
      mode.to = plus_multiple(mode.to, matrix.get_svd_u()(i, m), directions[i]);
    }
  }
  return modes;
}

} // namespace

Coefficient net_force(const Model &model, const NodalField &velocity) {
  const auto values = [given = model.force, friction = model.friction, density = model.density,
                       jets = std::make_shared<FieldJets>(velocity)](const PointGroup &group) {
    std::vector<Pack> force = given.evaluate(group);
    const std::vector<Pack> alpha = friction.evaluate(group);
    for_each_point<3, 0>(group, {}, jets->on(group).data(), static_cast<Jet *>(nullptr),
                         [&](const SurfacePoint &point, const Jet *u, Jet *) {
                           const PointPack rate = point.frame().embed(
                               terms::convection_of(Pack{}, point.frame(), u, u));
                           for (unsigned c = 0; c < 3; ++c)
                             force[c * group.size() + point.index] -=
                                 density * rate[c] + alpha[point.index] * u[c].value;
                         });
    return force;
  };
  return {3,
          needs::frame | model.force.geometry() | model.friction.geometry(),
          values,
          {"", "The force"}};
}

/// The torques in one flow, and their differences along some directions.
struct MotionBalance::Slopes {
  Torques torques;
  std::vector<Amounts> changes = {};
  /// A resistance below these is an error of the mesh, or round-off.
  double error_of_mesh = 0;
  double round_off = 0;
  std::vector<Mode> modes = {};

  bool is_neutral(const Mode &mode) const {
    return !(mode.resistance > std::max(error_of_mesh, round_off));
  }

  /// Returns Newton's step for these torques, which leaves the neutral motions as they are.
  Amounts step_for(const Amounts &values) const {
    Amounts step(values.size(), 0);
    for (const Mode &mode : modes)
      if (!is_neutral(mode))
        step = plus_multiple(step, -product_of(mode.to, values) / mode.resistance, mode.from);
    return step;
  }
};

MotionBalance::MotionBalance(const FlowContext &context, const DiscretizationSettings &settings)
    : motions(symmetries_of(context)), discretization(context.discretization), settings(settings),
      solver(context.solver), log(context.log), workspace(context.workspace) {}

FlowContext MotionBalance::context_for(const Model &model) const {
  return {discretization, model, settings, solver, log, {}, {}, workspace};
}

Torques MotionBalance::net_torques(const FlowContext &context, const NodalField &velocity) const {
  Torques torques = discrete_torques(motions, context, net_force(context.model, velocity));
  if (!error_of_load.empty())
    torques.values = plus_multiple(torques.values, -1, error_of_load);
  return torques;
}

Torques MotionBalance::torques_at(const Model &model, const NodalField &velocity,
                                  const Amounts &added) const {
  const NodalField moved = with_motions(velocity, discretization, motions, added);
  const Model now = model.with_velocity(moved);
  return net_torques(context_for(now), moved);
}

MotionBalance::Slopes MotionBalance::slopes_at(const Model &model, const NodalField &velocity,
                                               const Amounts &added,
                                               const std::vector<Amounts> &directions,
                                               double reach) {
  // A difference over this share of the speed is far above round-off, and nearly a derivative.
  constexpr double share_of_speed = 1e-2;
  constexpr double round_off = 1e-14;
  // The mesh gives a force without a torque one of up to this share.
  constexpr double share_of_mesh = 1e-5;

  const NodalField moved = with_motions(velocity, discretization, motions, added);
  const Model now = model.with_velocity(moved);
  const FlowContext context = context_for(now);
  Slopes slopes{net_torques(context, moved)};
  const double force = std::sqrt(slopes.torques.squared_force);
  const double speed = LumpedMass(moved.space(), discretization.surface).norm(moved.vector());
  largest_speed = std::max(largest_speed, speed);
  const double step =
      reach * share_of_speed *
      std::max(speed, force * std::pow(context.size(), 2) / (2 * context.material.viscosity));
  const Amounts none(motions.size(), 0);
  if (!(step > 0)) {
    slopes.changes.assign(directions.size(), none);
    return slopes;
  }

  slopes.round_off = round_off * force / step;
  for (const Amounts &direction : directions) {
    const Torques beside = torques_at(model, velocity, plus_multiple(added, step, direction));
    slopes.changes.push_back(
        plus_multiple(none, 1 / step, plus_multiple(beside.values, -1, slopes.torques.values)));
  }
  // Without friction, a force that changes a lot may still change no torque.
  const auto change_of_force = [&](const Amounts &direction) {
    const NodalField further =
        with_motions(moved, discretization, motions, plus_multiple(none, step, direction));
    const auto difference = [first = net_force(now, moved),
                             second = net_force(model.with_velocity(further), further)](
                                const PointGroup &group) {
      std::vector<Pack> values = first.evaluate(group);
      const std::vector<Pack> others = second.evaluate(group);
      std::transform(values.begin(), values.end(), others.begin(), values.begin(), std::minus());
      return values;
    };
    return std::sqrt(squared_norm(discretization, {3, needs::frame, difference, {}})) / step;
  };
  for (std::size_t d = 0; d < directions.size() && context.material.friction == 0; ++d)
    slopes.error_of_mesh =
        std::max(slopes.error_of_mesh, share_of_mesh * change_of_force(directions[d]));
  return slopes;
}

RigidMotion MotionBalance::combined(const Amounts &amounts) const {
  const auto largest = std::max_element(
      amounts.begin(), amounts.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
  const RigidMotion &main = motions[largest - amounts.begin()];
  RigidMotion sum{main.piece, main.center};
  for (std::size_t i = 0; i < motions.size(); ++i)
    if (motions[i].piece == sum.piece) {
      sum.translation += amounts[i] * motions[i].translation;
      sum.rotation += amounts[i] * motions[i].rotation;
    }
  return sum;
}

std::vector<RigidMotion> MotionBalance::hold_weak_ones(const Model &model,
                                                       const NodalField &velocity) {
  held.clear();
  std::vector<Amounts> units(motions.size(), Amounts(motions.size(), 0));
  for (std::size_t i = 0; i < units.size(); ++i)
    units[i][i] = 1;
  const Slopes slopes = slopes_at(model, velocity, Amounts(motions.size(), 0), units);
  const FlowContext context = context_for(model);
  std::vector<RigidMotion> weak;
  for (unsigned piece = 0; piece < context.squared_sizes.size(); ++piece) {
    std::vector<Amounts> directions;
    std::vector<Amounts> changes;
    for (std::size_t i = 0; i < motions.size(); ++i)
      if (motions[i].piece == piece) {
        directions.push_back(units[i]);
        changes.push_back(slopes.changes[i]);
      }
    const double little = FlowContext::little_friction * 2 * context.material.viscosity /
                          context.squared_sizes[piece];
    for (const Mode &mode :
         directions.empty() ? std::vector<Mode>() : modes_of(directions, changes))
      if (mode.resistance < little || slopes.is_neutral(mode)) {
        held.push_back(mode.from);
        weak.push_back(combined(mode.from));
      }
  }
  neutral_resistance = slopes.error_of_mesh;
  // A weak drag magnifies the least error of a torque, so loads in formulas are taken on the exact
  // surface.
  unsigned needed = model.force.geometry() | model.stress.value_or(0).geometry();
  for (const Boundary &boundary : model.boundaries)
    needed |= boundary.traction.geometry();
  error_of_load.clear();
  if (!held.empty() && needed == needs::position)
    error_of_load = plus_multiple(discrete_torques(motions, context, model.force).values, -1,
                                  significant_torques(motions, context).values);
  return weak;
}

std::vector<double> MotionBalance::correction(const Model &model, const NodalField &velocity) {
  // A drag without a slope at rest takes this many steps to stop a motion, which each halves.
  constexpr unsigned most_steps = 50;
  constexpr double round_off = 1e-13;
  // The next step of the whole flow goes on from a step that has gained this much.
  constexpr double enough = 0.1;
  constexpr double least_share = 1e-12;

  Amounts added(motions.size(), 0);
  neutral.clear();
  neutral_torque = 0;
  is_unbalanced = false;
  double reach = 1;
  for (unsigned n = 0; n < most_steps && !held.empty(); ++n) {
    Slopes slopes = slopes_at(model, velocity, added, held, reach);
    slopes.error_of_mesh = std::max(slopes.error_of_mesh, neutral_resistance);
    slopes.modes = modes_of(held, slopes.changes);
    note_neutral(model, slopes);
    // A drag that grows faster than the speed may show only in a far faster motion.
    constexpr double further = 1e3;
    constexpr double farthest = 1e12;
    if (is_unbalanced && reach < farthest) {
      reach *= further;
      continue;
    }
    reach = 1;
    const Amounts step = slopes.step_for(slopes.torques.values);
    if (length_of(step) <= round_off * largest_speed)
      break;
    const auto left_after = [&](double share) {
      return length_of(slopes.step_for(
                 torques_at(model, velocity, plus_multiple(added, share, step)).values)) /
             length_of(step);
    };
    double share = 1;
    double left = left_after(share);
    while (!(left < 1) && share > least_share)
      left = left_after(share /= 10);
    if (!(left < 1))
      break;
    added = plus_multiple(added, share, step);
    if (left < enough)
      break;
  }
  // Without inertia, the flow has none of a motion that nothing resists.
  if (model.density == 0 && !neutral.empty()) {
    const Amounts parts = plus_multiple(
        added, 1, parts_along(motions, discretization, value_coefficient(velocity, "The flow")));
    for (const Amounts &direction : neutral_directions)
      added = plus_multiple(added, -product_of(direction, parts), direction);
  }
  return added;
}

void MotionBalance::note_neutral(const Model &model, const Slopes &slopes) {
  Torques left = slopes.torques;
  left.values.clear();
  neutral.clear();
  neutral_directions.clear();
  for (const Mode &mode : slopes.modes)
    if (slopes.is_neutral(mode)) {
      neutral_directions.push_back(mode.from);
      neutral.push_back(combined(mode.from));
      left.values.push_back(product_of(mode.to, slopes.torques.values));
    }
  neutral_torque = length_of(left.values);
  is_unbalanced = stands_out(left, context_for(model));
}

} // namespace surflow
