#include <surflow/discretization/scattered.h>
#include <surflow/discretization/sfem/grid_quadrature.h>
#include <surflow/discretization/sfem/sfem.h>

namespace surflow {

Sfem::Sfem(const Surface &surface, std::shared_ptr<const SurfaceMesh> surface_mesh, unsigned degree)
    : Discretization(surface, {surface_mesh, &surface_mesh->topology}, degree),
      mesh(std::move(surface_mesh)), position(space(degree), 3), normal(space(degree), 3) {
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  std::vector<Point> points(space(degree).n_local());
  space(degree).for_each_node([&](unsigned node, unsigned cell, unsigned i) {
    const auto &[a, b, c, d] = mesh->corners[cell];
    const double s = nodes[i % (degree + 1)];
    const double t = nodes[i / (degree + 1)];
    points[node] = a + (s * (b - a) + t * (c - a) + (s * t) * ((d - c) - (b - a)));
  });
  communicator().agree_on_errors([&] { project_to_surface(surface, points); });

  const std::vector<Point> exact_normals = normals(*surface.level_set, points);
  for (unsigned c = 0; c < 3; ++c)
    for (std::size_t node = 0; node < points.size(); ++node) {
      position.component(c)[node] = points[node][c];
      normal.component(c)[node] = exact_normals[node][c];
    }
}

PointGroup Sfem::probe(unsigned cell, const std::vector<Point> &reference) const {
  PointGroup group;
  group.cell.fill(cell);
  group.cell_size = broadcast(mesh->longest_edge_of(cell));
  group.reference = pack_points(reference);
  const std::size_t size = group.reference.size();
  group.weight.resize(size);

  const std::vector<ReferenceJet> x = evaluate_in_cell(
      2, degree, 3, position.gather(cell / lanes).data(), cell % lanes, group.reference);
  for (std::size_t q = 0; q < size; ++q) {
    const auto tangent = [&](unsigned axis) {
      return PointPack{x[q].gradient[axis], x[size + q].gradient[axis],
                       x[2 * size + q].gradient[axis]};
    };
    const QuadFrame local(tangent(0), tangent(1));
    group.position.push_back({x[q].value, x[size + q].value, x[2 * size + q].value});
    group.frame.push_back(local.frame);
    group.step.push_back({PointPack{local.step[0], Pack{}, Pack{}},
                          PointPack{local.step[1], local.step[2], Pack{}}});
  }
  return group;
}

std::vector<Point> Sfem::patch_nodes(unsigned, unsigned patch_degree) const {
  std::vector<Point> nodes;
  for (unsigned j = 0; j <= patch_degree; ++j)
    for (unsigned i = 0; i <= patch_degree; ++i)
      nodes.push_back({1.0 * i / patch_degree, 1.0 * j / patch_degree, 0});
  return nodes;
}

unsigned Sfem::points_per_direction(const Rule &rule) const {
  return rule.degree + (rule.purpose == Rule::single_pass ? 2 : 1);
}

std::shared_ptr<SurfaceQuadrature> Sfem::make_quadrature(unsigned n_points, unsigned needed,
                                                         bool keep) const {
  return std::make_shared<GridQuadrature>(*this, n_points, needed, keep);
}

} // namespace surflow
