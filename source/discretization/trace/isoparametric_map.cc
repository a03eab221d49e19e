#include <surflow/base/errors.h>
#include <surflow/discretization/quadrature/scattered.h>
#include <surflow/discretization/trace/isoparametric_map.h>

namespace surflow {

namespace {

/// The move along ∇φ_h that takes each lane's node to where φ_h has the target value.
template <unsigned n>
PointPack move_to_level(const Pack *level_set, const PointPack &node, Pack target) {
  const LagrangeBasis &basis = LagrangeBasis::of_degree(n - 1);
  AxisShapes<n> shapes;
  const auto level_at = [&](const PointPack &x) {
    shapes.compute(basis, x);
    return shapes.template evaluate<3>([&](unsigned i) { return level_set[i]; });
  };

  ReferenceJet level = level_at(node);
  const PointPack direction = normalized(level.gradient);
  // Newton's method, with the slope kept positive so that it heads for the nearest root.
  const Pack least_slope = 0.1 * norm(level.gradient) + 1e-100;
  Pack distance{};
  for (unsigned iteration = 0; iteration < 20; ++iteration) {
    const Pack slope = pack_max(dot(level.gradient, direction), least_slope);
    const Pack before = distance;
    distance =
        pack_min(pack_max(distance - (level.value - target) / slope, broadcast(-longest_move)),
                 broadcast(longest_move));
    // Convergence is quadratic: the next step would be below round-off.
    if (!any_positive(pack_abs(distance - before) - 1e-8))
      break;
    level = level_at(node + distance * direction);
  }
  return distance * direction;
}

} // namespace

std::vector<Pack> gather_in_edges(const NodalField &displacement, unsigned batch) {
  std::vector<Pack> coefficients = displacement.gather(batch);
  const Pack scale = displacement.space().mesh.of_sizes(batch, [](double h) { return 1 / h; });
  for (Pack &coefficient : coefficients)
    coefficient *= scale;
  return coefficients;
}

NodalField interpolate_level_set(const CutMesh &mesh, const LevelSet &level_set, unsigned degree,
                                 const NodalField *displacement) {
  const std::shared_ptr<const Space> space = mesh.space(scalar_element(degree));
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  const GridEvaluator grid(3, displacement != nullptr ? displacement->space().degree : 1, nodes);
  std::vector<Point> points(space->n_local());
  std::vector<PointPack> moves(space->nodes_per_cell);
  for (unsigned batch = 0; batch < mesh.n_batches(); ++batch) {
    if (displacement != nullptr)
      moves = grid.vector_derivative(gather_in_edges(*displacement, batch).data(), {});
    for (unsigned i = 0; i < space->nodes_per_cell; ++i) {
      const Point node = grid_point(3, nodes, i);
      for (unsigned lane = 0; lane < mesh.n_filled_lanes(batch); ++lane) {
        const unsigned cell = batch * lanes + lane;
        points[space->index(cell, i)] =
            mesh.lower_corner[cell] + mesh.size_of(cell) * (node + lane_of(moves[i], lane));
      }
    }
  }

  std::vector<double> values(space->n_owned());
  level_set.evaluate(points.data(), values.size(), 0, values.data());
  mesh.communicator.agree_on_errors([&] {
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!std::isfinite(values[i] /= mesh.unit))
        throw InputError("Surface/Level set",
                         "The level set is not finite at " + to_string(points[i]) +
                             ", in a cube that the surface cuts. Choose a smaller mesh size.");
  });
  return NodalField::from_owned(*space, values);
}

NodalField isoparametric_displacement(const CutMesh &mesh, const LevelSet &level_set,
                                      unsigned degree) {
  const NodalField interpolant = interpolate_level_set(mesh, level_set, degree, nullptr);
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  return NodalField::average(*mesh.space(vector_element(degree)), [&](unsigned batch) {
    const std::vector<Pack> coefficients = interpolant.gather(batch);
    const std::array<Pack, 8> corners = mesh.levels_of_batch(batch);
    const Pack edge = mesh.of_sizes(batch, [](double h) { return h; });
    std::vector<PointPack> moves(coefficients.size());
    with_static_size<max_hex_degree>(degree, [&](auto n) {
      for (unsigned i = 0; i < moves.size(); ++i) {
        const PointPack node = broadcast(grid_point(3, nodes, i));
        moves[i] =
            edge * move_to_level<n>(coefficients.data(), node, Trilinear::value(corners, node));
      }
    });
    return moves;
  });
}

std::vector<MapJacobian> grid_jacobians(const NodalField &displacement, const GridEvaluator &grid,
                                        unsigned batch) {
  const std::vector<Pack> coefficients = gather_in_edges(displacement, batch);
  std::array<std::vector<PointPack>, 3> rows;
  for (std::size_t c = 0; c < 3; ++c)
    rows[c] = grid.gradients(&coefficients[c * displacement.space().nodes_per_cell]);

  std::vector<MapJacobian> jacobians;
  jacobians.reserve(grid.n_points());
  for (unsigned q = 0; q < grid.n_points(); ++q) {
    MapJacobian &jacobian = jacobians.emplace_back(rows[0][q], rows[1][q], rows[2][q]);
    const Pack sound = jacobian.determinant > least_sound_volume ? broadcast(1) : Pack{};
    if (any_positive(1 - sound))
      jacobian = {sound * rows[0][q], sound * rows[1][q], sound * rows[2][q]};
  }
  return jacobians;
}

} // namespace surflow
