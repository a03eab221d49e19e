#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/cut_quadrature.h>
#include <surflow/discretization/trace/isoparametric_map.h>
#include <surflow/discretization/trace/normal_stabilization.h>
#include <surflow/discretization/trace/trace_fem.h>

namespace surflow {

TraceFem::TraceFem(const Surface &surface, std::shared_ptr<const CutMesh> cut_mesh, unsigned degree)
    : Discretization(surface, cut_mesh, degree), cubes(std::move(cut_mesh)),
      displacement(isoparametric_displacement(*cubes, surface.level_set(), degree)) {}

const NodalField &TraceFem::better_level_set() const {
  if (!better_level)
    better_level = interpolate_level_set(*cubes, surface.level_set(), degree + 1, &displacement);
  return *better_level;
}

/// n_h = DΘ_h⁻ᵀ ∇φ̂, normalised
const NodalField &TraceFem::normal_field() const {
  if (!normal) {
    const Space &lower = space(vector_element(std::max(1U, degree - 1)));
    const std::vector<double> &nodes = LagrangeBasis::of_degree(lower.degree).nodes();
    const GridEvaluator grid(3, degree, nodes);
    normal = NodalField::average(lower, [&](unsigned batch) {
      const std::vector<MapJacobian> jacobians = grid_jacobians(displacement, grid, batch);
      const std::array<Pack, 8> corners = cubes->levels_of_batch(batch);
      std::vector<PointPack> normals(grid.n_points());
      for (unsigned i = 0; i < normals.size(); ++i)
        normals[i] = normalized(jacobians[i].map_gradient(
            Trilinear::gradient(corners, broadcast(grid_point(3, nodes, i)))));
      return normals;
    });
  }
  return *normal;
}

const NodalField &TraceFem::better_normal_field() const {
  if (!better_normal)
    better_normal = nodal_normals(degree);
  return *better_normal;
}

NodalField TraceFem::nodal_normals(unsigned field_degree) const {
  const NodalField &level_set = better_level_set();
  const std::vector<double> &nodes = LagrangeBasis::of_degree(field_degree).nodes();
  const GridEvaluator map_grid(3, degree, nodes);
  const GridEvaluator level_grid(3, degree + 1, nodes);
  return NodalField::average(space(vector_element(field_degree)), [&](unsigned batch) {
    const std::vector<MapJacobian> jacobians = grid_jacobians(displacement, map_grid, batch);
    std::vector<PointPack> normals = level_grid.gradients(level_set.gather(batch).data());
    for (unsigned i = 0; i < normals.size(); ++i)
      normals[i] = normalized(jacobians[i].map_gradient(normals[i]));
    return normals;
  });
}

NodalField TraceFem::nodal_curl(const NodalField &psi) const {
  const NodalField &normals = better_normal_field();
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  const GridEvaluator map_grid(3, degree, nodes);
  const GridEvaluator grid(3, psi.space().degree, nodes);
  return NodalField::average(normals.space(), [&](unsigned batch) {
    const std::vector<MapJacobian> jacobians = grid_jacobians(displacement, map_grid, batch);
    const std::vector<Pack> normal = normals.gather(batch);
    const Pack edge = mesh().of_sizes(batch, [](double h) { return h; });
    std::vector<PointPack> values = grid.gradients(psi.gather(batch).data());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] =
          cross(vector_at(normal, values.size(), i),
                (1 / (edge * jacobians[i].determinant)) * jacobians[i].map_gradient(values[i]));
    return values;
  });
}

PointGroup TraceFem::probe(unsigned cell, const std::vector<Point> &reference) const {
  return CutGeometry(*this, needs::position | needs::frame).at(cell, reference, {});
}

Point TraceFem::snap_to_surface(unsigned cell, const Point &reference) const {
  return snap_to_zero_set(cubes->level[cell], reference, false);
}

std::vector<Point> TraceFem::patch_nodes(unsigned cell, unsigned patch_degree) const {
  return quadrilateral_nodes(cubes->level[cell], patch_degree);
}

unsigned TraceFem::points_per_direction(const Rule &rule) const {
  // The trace of a Q_p function has a degree of up to 3p. With fewer than 2p points the order of
  // convergence falls on fine meshes.
  return rule.purpose == Rule::preconditioner ? 3 * rule.degree / 2 + 1 : 2 * rule.degree;
}

std::shared_ptr<SurfaceQuadrature<double>>
TraceFem::make_quadrature(unsigned n_points, unsigned needed, bool keep, double) const {
  return std::make_shared<CutQuadrature<double>>(*this, n_points, needed, keep);
}

std::shared_ptr<SurfaceQuadrature<float>>
TraceFem::make_quadrature(unsigned n_points, unsigned needed, bool keep, float) const {
  return std::make_shared<CutQuadrature<float>>(*this, n_points, needed, keep);
}

std::shared_ptr<const Stabilization<double>> TraceFem::make_stabilization(unsigned space_degree,
                                                                          double) const {
  return std::make_shared<NormalStabilization<double>>(*this, space_degree);
}

std::shared_ptr<const Stabilization<float>> TraceFem::make_stabilization(unsigned space_degree,
                                                                         float) const {
  return std::make_shared<NormalStabilization<float>>(*this, space_degree);
}

} // namespace surflow
