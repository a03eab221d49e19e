// A torque τ turns a symmetric surface at τ/α, so under a tiny friction α its least error would
// outweigh the whole flow. A small torque is therefore integrated over the exact surface, and
// counts only if it exceeds what remains uncertain.

#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/flow/null_space/torques.h>
#include <surflow/geometry/local_shape.h>

#include <numeric>

namespace surflow {

namespace {

/// Above this share of its bound, a torque is far larger than the error of any usable mesh.
constexpr double plain_torque = 0.01;
/// A rotation below this share of the flow that viscosity allows is not worth a closer look.
constexpr double harmless_rotation = 1e-6;
/// The rounding of a force's values and of their sum, for a surface around the origin.
constexpr double torque_round_off = 1e-14;
/// A smooth force that the mesh resolves is integrated to far less than this share.
constexpr double resolved_torque = 1e-6;
/// On masks, stacks and even meshes of spheres and spheroids, the errors of the shape give torques
/// of up to this share of the asymmetry. A larger one may well be meant.
constexpr double usual_torque_of_file = 0.15;
/// No quadrature has kernels for more points in each direction.
constexpr unsigned most_torque_points = 14;

/// The group moved to the closest points of the exact surface, with the weights and frames there.
PointGroup on_exact_surface(PointGroup group, const Surface &surface) {
  std::vector<Point> points(std::size_t{group.size()} * lanes);
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = lane_of(group.position[i / lanes], i % lanes);
  project_to_surface(surface, points);
  const std::vector<LocalShape> shapes = local_shapes(*surface.geometry, points);
  for (unsigned q = 0; q < group.size(); ++q) {
    PointPack normal{};
    for (unsigned lane = 0; lane < lanes; ++lane) {
      const std::size_t i = std::size_t{q} * lanes + lane;
      const LocalShape &shape = shapes[i];
      // At the distance d from the surface, areas are larger by 1 + d tr H + d² K.
      const double d = dot(lane_of(group.position[q], lane) - points[i], shape.normal);
      group.weight[q][lane] *= std::abs(dot(lane_of(group.frame[q].normal(), lane), shape.normal)) /
                               (1 + d * (shape.weingarten_trace + d * shape.gaussian));
      set_lane(group.position[q], lane, points[i]);
      set_lane(normal, lane, shape.normal);
    }
    group.frame[q] = frame_around(normal);
  }
  return group;
}

/// The points of an edge moved to the exact rim, at right angles to one chord.
PointGroup on_exact_rim(PointGroup group, const RimCurve &curve, const Geometry &geometry) {
  const Point chord = group.cell_size[0] * lane_of(group.rim_frame[0].tangent[1], 0);
  for (unsigned q = 0; q < group.size(); ++q)
    for (unsigned lane = 0; lane < lanes; ++lane) {
      const Point near = lane_of(group.position[q], lane);
      const Point x = point_on_curve(geometry, curve, near, chord).value_or(near);
      const Point normal = normals(geometry, {x})[0];
      const Point tangent = tangent_of(curve, x, normal);
      group.weight[q][lane] *=
          std::abs(dot(lane_of(group.frame[q].tangent[1], lane), chord) / dot(tangent, chord));
      set_lane(group.position[q], lane, x);
      for (Frame *frame : {&group.frame[q], &group.rim_frame[q]}) {
        set_lane(frame->tangent[0], lane, cross(tangent, normal));
        set_lane(frame->tangent[1], lane, tangent);
      }
    }
  return group;
}

/// Adds up the torques of forces at groups of points.
class TorqueSum {
public:
  TorqueSum(const std::vector<RigidMotion> &motions, const Mesh &mesh)
      : motions(motions), mesh(mesh), sums{std::vector<double>(motions.size(), 0),
                                           std::vector<double>(mesh.n_pieces(), 0)} {}

  /// A force per length is spread over the given width.
  void add(const PointGroup &group, const Coefficient &force, double width = 1) {
    const std::vector<Pack> values = force.evaluate(group);
    std::vector<Pack> parts(motions.size(), Pack{});
    Pack bound{};
    for (unsigned q = 0; q < group.size(); ++q) {
      const PointPack f = vector_at(values, group.size(), q);
      Pack squared_speed{};
      for (std::size_t i = 0; i < motions.size(); ++i) {
        const PointPack v = motions[i].at(group, q, mesh);
        parts[i] += group.weight[q] * dot(f, v);
        squared_speed += dot(v, v);
      }
      bound += pack_abs(group.weight[q]) * norm(f) * pack_sqrt(squared_speed);
      sums.squared_force += sum_of_lanes(group.weight[q] * dot(f, f)) / width;
    }
    for (std::size_t i = 0; i < motions.size(); ++i)
      sums.values[i] += sum_of_lanes(parts[i]);
    for (unsigned lane = 0; lane < lanes; ++lane)
      sums.bounds[mesh.piece_of(group.cell[lane])] += bound[lane];
  }

  /// A stress σ exerts -σ : ∇v, which is -ω · Σ e_j × σ e_j for a motion that turns at ω.
  void add_stress(const PointGroup &group, const Coefficient &stress, double size) {
    const std::vector<Pack> values = stress.evaluate(group);
    for (unsigned q = 0; q < group.size(); ++q) {
      const auto [x, y, z] =
          std::array{vector_at(values, group.size(), q), vector_at(values, group.size(), q, 3),
                     vector_at(values, group.size(), q, 6)};
      const PointPack couple = group.weight[q] * PointPack{y[2] - z[1], z[0] - x[2], x[1] - y[0]};
      sums.squared_force +=
          sum_of_lanes(group.weight[q] * (dot(x, x) + dot(y, y) + dot(z, z))) / (size * size);
      for (unsigned lane = 0; lane < lanes; ++lane)
        for (std::size_t i = 0; i < motions.size(); ++i)
          if (const RigidMotion &motion = motions[i];
              motion.piece == mesh.piece_of(group.cell[lane])) {
            sums.values[i] += dot(motion.rotation, lane_of(couple, lane));
            sums.bounds[motion.piece] += norm(motion.rotation) * norm(lane_of(couple, lane));
          }
    }
  }

  /// Adds the force with the model's stress.
  void add_loads(const PointGroup &group, const Coefficient &force, const FlowContext &context) {
    add(group, force);
    if (const std::optional<Coefficient> &stress = context.model.stress)
      add_stress(group, *stress, context.size());
  }

  /// Collective.
  Torques total() const {
    return {mesh.communicator.sum(sums.values), mesh.communicator.sum(sums.bounds),
            mesh.communicator.sum(sums.squared_force), std::vector<double>(mesh.n_pieces(), 0)};
  }

private:
  const std::vector<RigidMotion> &motions;
  const Mesh &mesh;
  Torques sums;
};

std::vector<double> norms_by_piece(const std::vector<RigidMotion> &motions,
                                   const std::vector<double> &values, std::size_t n_pieces) {
  std::vector<double> norms(n_pieces, 0);
  for (std::size_t i = 0; i < motions.size(); ++i)
    norms[motions[i].piece] = std::hypot(norms[motions[i].piece], values[i]);
  return norms;
}

struct ExactTorques {
  std::vector<double> values;
  /// The largest distance between the rims of Γ_h and the exact ones. The error has its square.
  double rim_gap;
};

ExactTorques exact_torques(const std::vector<RigidMotion> &motions, const FlowContext &context,
                           const Rule &rule) {
  const Discretization &discretization = context.discretization;
  const Surface &surface = discretization.surface;
  const Model &model = context.model;
  TorqueSum sum(motions, discretization.mesh());
  visit_points(discretization, rule, needs::position | needs::frame, {},
               [&](const PointGroup &group, const Jet *) {
                 sum.add_loads(on_exact_surface(group, surface), model.force, context);
               });
  double rim_gap = 0;
  const Rule1D along = gauss_rule(discretization.points_per_direction(rule));
  discretization.communicator().agree_on_errors([&] {
    for (const RimEdge &edge : discretization.mesh().rim_edges()) {
      const RimCurve &curve = surface.rims.curves[edge.curve];
      const PointGroup discrete = rim_points(discretization, edge, along);
      PointGroup exact = on_exact_rim(discrete, curve, *surface.geometry);
      sum.add(exact, model.boundaries[curve.rim].traction);
      // The force also acts on the strip between the two rims.
      for (unsigned q = 0; q < exact.size(); ++q) {
        const Pack gap =
            dot(exact.position[q] - discrete.position[q], exact.rim_frame[q].tangent[0]);
        exact.weight[q] *= gap;
        for (unsigned lane = 0; lane < lanes; ++lane)
          rim_gap = std::max(rim_gap, std::abs(gap[lane]));
      }
      sum.add_loads(exact, model.force, context);
    }
  });
  return {sum.total().values, discretization.communicator().max(rim_gap)};
}

/// Integrates over the exact surface by ever finer rules, until two agree to round-off. Returns the
/// uncertainty on each piece.
std::vector<double> sharpen(Torques &torques, const std::vector<RigidMotion> &motions,
                            const FlowContext &context) {
  const Discretization &discretization = context.discretization;
  const std::size_t n_pieces = torques.bounds.size();
  const double from_origin = norm(discretization.surface.box.center());
  const unsigned step = discretization.is_unfitted() ? 2 : 3;
  Rule rule{3, Rule::single_pass};
  torques.values = exact_torques(motions, context, rule).values;
  std::vector<double> uncertainties(n_pieces);
  for (bool is_settled = false; !is_settled;) {
    rule.degree += step;
    const auto [values, rim_gap] = exact_torques(motions, context, rule);
    std::vector<double> changes = std::exchange(torques.values, values);
    std::transform(changes.begin(), changes.end(), values.begin(), changes.begin(), std::minus());
    changes = norms_by_piece(motions, changes, n_pieces);
    is_settled = true;
    for (std::size_t piece = 0; piece < n_pieces; ++piece) {
      const double size = std::sqrt(context.squared_sizes[piece]);
      const double least =
          (torque_round_off * (1 + from_origin / size) + std::pow(rim_gap / size, 2)) *
          torques.bounds[piece];
      // Across a jump in the force, the finer rule may be no better than the other.
      uncertainties[piece] = least + 3 * changes[piece];
      is_settled = is_settled && changes[piece] <= least;
    }
    is_settled = is_settled || discretization.points_per_direction(
                                   {rule.degree + step, rule.purpose}) > most_torque_points;
  }
  return uncertainties;
}

} // namespace

double asymmetry_of_file(const FlowContext &context, unsigned piece) {
  // Smoothed masks, stacks and meshes of spheres and spheroids reach 2.3 times their distance.
  constexpr double per_distance = 3;
  // Beyond this, the distance is due to details that were smoothed away, and the shape is known.
  constexpr double largest = 0.03;
  return std::min(largest, per_distance * context.discretization.surface.uncertainty /
                               std::sqrt(context.squared_sizes[piece]));
}

double torque_error_of_file(const FlowContext &context, unsigned piece) {
  const Surface &surface = context.discretization.surface;
  return surface.uncertainty > 0
             ? surface.shape_error / surface.uncertainty * asymmetry_of_file(context, piece)
             : 0;
}

double torque_error_of_mesh(const Discretization &discretization) {
  return 0.01 * std::pow(discretization.mesh_size() / discretization.surface.size(),
                         discretization.degree + 1);
}

bool Torques::are_zero() const {
  return std::all_of(values.begin(), values.end(), [](double value) { return value == 0; });
}

Torques discrete_torques(const std::vector<RigidMotion> &motions, const FlowContext &context,
                         const Coefficient &force) {
  const Discretization &discretization = context.discretization;
  TorqueSum sum(motions, discretization.mesh());
  if (!force.is_zero() || context.model.stress)
    visit_points(
        discretization, discretization.degree, force.geometry() | needs::frame, {},
        [&](const PointGroup &group, const Jet *) { sum.add_loads(group, force, context); });
  if (context.model.is_driven_at_rims())
    visit_rims(discretization, {}, [&](unsigned rim, const PointGroup &group, const Jet *) {
      sum.add(group, context.model.boundaries[rim].traction, context.size());
    });
  return sum.total();
}

Torques significant_torques(const std::vector<RigidMotion> &motions, const FlowContext &context) {
  const Discretization &discretization = context.discretization;
  Torques torques = discrete_torques(motions, context, context.model.force);
  const std::size_t n_pieces = torques.bounds.size();
  std::vector<double> sizes = norms_by_piece(motions, torques.values, n_pieces);
  std::vector<double> uncertainties(n_pieces, 0);
  bool is_any_in_doubt = false;
  for (unsigned piece = 0; piece < n_pieces; ++piece)
    is_any_in_doubt =
        is_any_in_doubt ||
        (sizes[piece] < plain_torque * torques.bounds[piece] &&
         sizes[piece] > harmless_rotation * context.friction_on(piece) * torques.bounds[piece]);

  // A load that depends on the solution exists on Γ_h only.
  if (discretization.surface.smoothing_length > 0 ||
      (context.model.force.geometry() | context.model.stress.value_or(0).geometry()) !=
          needs::position) {
    for (unsigned piece = 0; piece < n_pieces; ++piece) {
      const double share = sizes[piece] / torques.bounds[piece];
      const double of_file = torque_error_of_file(context, piece);
      const double of_mesh = torque_error_of_mesh(discretization);
      uncertainties[piece] = torques.bounds[piece] * std::max(of_file, of_mesh);
      const double usual =
          std::min(of_file, usual_torque_of_file * asymmetry_of_file(context, piece));
      if (share > std::max(of_mesh, usual) && share < 2 * of_file)
        torques.unresolved[piece] = sizes[piece];
    }
  } else if (is_any_in_doubt) {
    uncertainties = sharpen(torques, motions, context);
    sizes = norms_by_piece(motions, torques.values, n_pieces);
    for (std::size_t piece = 0; piece < n_pieces; ++piece)
      if (sizes[piece] < 2 * uncertainties[piece] &&
          uncertainties[piece] > resolved_torque * torques.bounds[piece])
        torques.unresolved[piece] = uncertainties[piece];
  }
  // A torque sets in between once and twice its uncertainty, so that no flow jumps in time.
  for (std::size_t i = 0; i < motions.size(); ++i)
    if (const unsigned piece = motions[i].piece; uncertainties[piece] > 0)
      torques.values[i] *= std::clamp(sizes[piece] / uncertainties[piece] - 1, 0.0, 1.0);
  return torques;
}

double length_of(const std::vector<double> &parts) {
  return std::sqrt(std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.0));
}

bool stands_out(const Torques &torques, const FlowContext &context) {
  // A force that the mesh barely resolves gets this share from quadrature.
  constexpr double of_quadrature = 1e-4;
  double noise = (of_quadrature + torque_error_of_mesh(context.discretization)) *
                 std::sqrt(torques.squared_force);
  for (unsigned piece = 0; piece < torques.bounds.size(); ++piece)
    noise += torque_error_of_file(context, piece) * torques.bounds[piece];
  return length_of(torques.values) > noise;
}

} // namespace surflow
