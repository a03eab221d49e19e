#include <surflow/base/errors.h>
#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/flow/null_space/rigid_motions.h>

extern "C" void dsygv_(const int *type, const char *job, const char *uplo, const int *n, double *a,
                       const int *lda, double *b, const int *ldb, double *eigenvalues, double *work,
                       const int *work_size, int *info, std::size_t, std::size_t);

namespace surflow {

namespace {

/// Calls visit(piece, weight, point on the exact surface, normal there) for a rule on Γ_h.
void for_each_surface_point(
    const Discretization &discretization,
    const std::function<void(unsigned, double, const Point &, const Point &)> &visit) {
  const auto visit_group = [&](const PointGroup &group, const Jet *) {
    std::vector<Point> points;
    for (unsigned i = 0; i < group.size() * lanes; ++i)
      points.push_back(lane_of(group.position[i / lanes], i % lanes));
    project_to_surface(discretization.surface, points);
    const std::vector<Point> n = normals(*discretization.surface.geometry, points);
    for (unsigned i = 0; i < points.size(); ++i)
      visit(discretization.mesh().piece_of(group.cell[i % lanes]),
            group.weight[i / lanes][i % lanes], points[i], n[i]);
  };
  visit_points(discretization, discretization.degree, needs::position, {}, visit_group);
}

std::vector<Point> centroids(const Discretization &discretization) {
  const std::size_t n_pieces = discretization.mesh().n_pieces();
  std::vector<double> moments(4 * n_pieces, 0);
  for_each_surface_point(discretization,
                         [&](std::size_t piece, double weight, const Point &x, const Point &) {
                           for (unsigned c = 0; c < 4; ++c)
                             moments[4 * piece + c] += weight * (c < 3 ? x[c] : 1);
                         });
  moments = discretization.communicator().sum(moments);
  std::vector<Point> centers;
  for (const double *m = moments.data(); centers.size() < n_pieces; m += 4)
    centers.push_back((1 / m[3]) * Point{m[0], m[1], m[2]});
  return centers;
}

} // namespace

PointPack RigidMotion::at(const PointGroup &group, unsigned q, const Mesh &mesh) const {
  Pack on_piece{};
  for (unsigned lane = 0; lane < lanes; ++lane)
    on_piece[lane] = mesh.piece_of(group.cell[lane]) == piece ? 1 : 0;
  const PointPack velocity =
      broadcast(translation) + cross(broadcast(rotation), group.position[q] - broadcast(center));
  return on_piece * group.frame[q].embed(group.frame[q].project(velocity));
}

Coefficient sum_of_motions(const std::vector<RigidMotion> &motions,
                           const std::vector<double> &amounts, const Mesh &mesh) {
  const auto values = [=, &mesh](const PointGroup &group) {
    const std::size_t n = group.size();
    std::vector<Pack> components(3 * n);
    for (std::size_t m = 0; m < motions.size(); ++m)
      for (unsigned q = 0; q < n; ++q) {
        const PointPack velocity = motions[m].at(group, q, mesh);
        for (unsigned c = 0; c < 3; ++c)
          components[c * n + q] += amounts[m] * velocity[c];
      }
    return components;
  };
  return {3, needs::frame, values, {"", "A rigid motion"}};
}

std::vector<RigidMotion> tangential_rigid_motions(const Discretization &discretization,
                                                  const Model &model, double tolerance) {
  // For three translations and three rotations v: the matrices ∫ (v·n)(w·n) and ∫ v·w.
  constexpr int n = 6;
  constexpr std::size_t matrix_size = 36;
  const std::vector<Point> centers = centroids(discretization);
  std::vector<double> matrices(2 * matrix_size * centers.size(), 0);
  const auto add = [&](std::size_t piece, const Point &x, const Point &barred, double of_barred,
                       double of_whole) {
    std::array<Point, n> v{};
    for (unsigned axis = 0; axis < 3; ++axis) {
      v[axis][axis] = 1;
      v[3 + axis] = cross(v[axis], x - centers[piece]);
    }
    double *normal_parts = &matrices[2 * matrix_size * piece];
    for (unsigned i = 0; i < matrix_size; ++i) {
      normal_parts[i] += of_barred * dot(v[i / n], barred) * dot(v[i % n], barred);
      normal_parts[matrix_size + i] += of_whole * dot(v[i / n], v[i % n]);
    }
  };
  for_each_surface_point(discretization,
                         [&](std::size_t piece, double weight, const Point &x,
                             const Point &normal) { add(piece, x, normal, weight, weight); });
  // What a rim holds counts like a normal part, on a strip as wide as the surface.
  const Surface &surface = discretization.surface;
  for (const RimEdge &edge : discretization.mesh().rim_edges()) {
    const RimCurve &curve = surface.rims.curves[edge.curve];
    const PointGroup group = rim_points(discretization, edge, gauss_rule(lanes));
    for (unsigned i = 0; i < lanes; ++i) {
      const Point chord = group.cell_size[0] * lane_of(group.rim_frame[0].tangent[1], i);
      const Point near = lane_of(group.position[0], i);
      const Point x = point_on_curve(*surface.geometry, curve, near, chord).value_or(near);
      const Point normal = normals(*surface.geometry, {x})[0];
      const Point tangent = tangent_of(curve, x, normal);
      const unsigned piece = discretization.mesh().piece_of(edge.cell);
      if (model.boundaries[curve.rim].holds_across())
        add(piece, x, cross(tangent, normal), group.weight[0][i] * surface.size(), 0);
      if (model.boundaries[curve.rim].holds_along())
        add(piece, x, tangent, surface.area(), 0);
    }
  }
  matrices = discretization.communicator().sum(matrices);

  std::vector<RigidMotion> motions;
  for (unsigned piece = 0; piece < centers.size(); ++piece) {
    double *v = &matrices[2 * matrix_size * piece];
    std::array<double, n> eigenvalues{};
    std::array<double, 64> work{};
    const int type = 1;
    const int work_size = work.size();
    int info = 0;
    dsygv_(&type, "V", "U", &n, v, &n, v + matrix_size, &n, eigenvalues.data(), work.data(),
           &work_size, &info, 1, 1);
    if (info != 0)
      throw ComputationError("The rigid motions of the surface could not be found.");
    for (unsigned i = 0; i < n && eigenvalues[i] < tolerance * tolerance; ++i, v += n)
      motions.push_back({piece,
                         centers[piece],
                         {v[0], v[1], v[2]},
                         {v[3], v[4], v[5]},
                         std::sqrt(std::abs(eigenvalues[i]))});
  }
  return motions;
}

std::vector<double> parts_along(const std::vector<RigidMotion> &motions,
                                const Discretization &discretization, const Coefficient &function) {
  std::vector<double> sums(motions.size(), 0);
  if (motions.empty())
    return sums;
  visit_points(discretization, discretization.degree, function.geometry() | needs::frame, {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = function.evaluate(group);
                 for (unsigned q = 0; q < group.size(); ++q)
                   for (std::size_t i = 0; i < motions.size(); ++i)
                     sums[i] += sum_of_lanes(group.weight[q] *
                                             dot(vector_at(values, group.size(), q),
                                                 motions[i].at(group, q, discretization.mesh())));
               });
  return discretization.communicator().sum(sums);
}

NodalField with_motions(const NodalField &velocity, const Discretization &discretization,
                        const std::vector<RigidMotion> &motions,
                        const std::vector<double> &amounts) {
  const Space &space = velocity.space();
  const Mesh &mesh = space.mesh;
  const Surface &surface = discretization.surface;
  std::vector<Point> nodes(space.nodes_per_cell);
  for (unsigned i = 0; i < nodes.size(); ++i)
    nodes[i] = grid_point(mesh.dim, LagrangeBasis::of_degree(space.degree).nodes(), i);

  return NodalField::average(space, [&](unsigned batch) {
    const std::vector<Pack> values = velocity.gather(batch);
    std::vector<PointPack> sums(nodes.size());
    for (unsigned lane = 0; lane < lanes; ++lane) {
      const unsigned cell = mesh.cell(batch, lane);
      const PointGroup probe = discretization.probe(cell, nodes);
      std::vector<Point> points(nodes.size());
      for (unsigned i = 0; i < nodes.size(); ++i)
        points[i] = lane_of(probe.position[i / lanes], i % lanes);
      // The motions of a surface from a file are only nearly tangential.
      const std::vector<Point> n = surface.smoothing_length > 0 ? normals(*surface.geometry, points)
                                                                : std::vector<Point>(points.size());
      for (unsigned i = 0; i < nodes.size(); ++i) {
        Point sum{};
        for (std::size_t m = 0; m < motions.size(); ++m)
          if (motions[m].piece == mesh.piece_of(cell))
            sum += amounts[m] * motions[m].at(points[i]);
        set_lane(sums[i], lane,
                 lane_of(vector_at(values, nodes.size(), i), lane) + sum - dot(sum, n[i]) * n[i]);
      }
    }
    return sums;
  });
}

Coefficient without_motions(const Coefficient &exact_velocity, const Mesh &mesh,
                            const std::vector<RigidMotion> &motions,
                            const std::vector<double> &amounts) {
  const auto values = [=, &mesh](const PointGroup &group) {
    std::vector<Pack> result = exact_velocity.evaluate_unchecked(group);
    for (unsigned i = 0; i < group.size() * lanes; ++i)
      for (std::size_t m = 0; m < motions.size(); ++m) {
        const RigidMotion &motion = motions[m];
        if (motion.piece != mesh.piece_of(group.cell[i % lanes]))
          continue;
        const std::array<Point, 4> rows{motion.at(lane_of(group.position[i / lanes], i % lanes)),
                                        cross(motion.rotation, Point{1, 0, 0}),
                                        cross(motion.rotation, Point{0, 1, 0}),
                                        cross(motion.rotation, Point{0, 0, 1})};
        for (std::size_t c = 0; c < 12; ++c)
          scalars(&result[c * group.size()])[i] -= amounts[m] * rows[c / 3][c % 3];
      }
    return result;
  };
  return {exact_velocity.n_components(), exact_velocity.geometry(), values,
          exact_velocity.origin()};
}

} // namespace surflow
