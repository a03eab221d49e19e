#include <surflow/discretization/quadrature/scattered.h>
#include <surflow/discretization/sfem/grid_quadrature.h>
#include <surflow/discretization/sfem/sfem.h>

namespace surflow {

namespace {

Sfem::Geometry interpolate_surface(const Surface &surface, const SurfaceMesh &mesh,
                                   unsigned degree) {
  const std::shared_ptr<const Space> space = mesh.space(vector_element(degree));
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  std::vector<Point> points(space->n_owned() / 3);
  mesh.communicator.agree_on_errors([&] {
    space->for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
      points[node] = mesh.flat_point(cell, nodes[i % (degree + 1)], nodes[i / (degree + 1)]);
    });
    project_to_surface(surface, points);
  });
  return {NodalField::from_owned(*space, points),
          NodalField::from_owned(*space, normals(*surface.geometry, points))};
}

Pack longest_edges(const NodalField &position, unsigned batch) {
  const std::vector<Pack> nodes = position.gather(batch);
  const std::size_t n = position.space().nodes_per_cell;
  const std::size_t degree = position.space().degree;
  Pack longest{};
  for (unsigned lane = 0; lane < lanes; ++lane) {
    const auto node = [&](std::size_t i) { return lane_of(vector_at(nodes, n, i), lane); };
    longest[lane] = longest_edge_of({node(0), node(degree), node(n - 1 - degree), node(n - 1)});
  }
  return longest;
}

} // namespace

Sfem::Sfem(const Surface &surface, const std::shared_ptr<const SurfaceMesh> &mesh, unsigned degree)
    : Sfem(surface, mesh, interpolate_surface(surface, *mesh, degree)) {}

Sfem::Sfem(const Surface &surface, std::shared_ptr<const SurfaceMesh> quads, Geometry fields)
    : Discretization(surface, std::move(quads), fields.position.space().degree),
      geometry(std::move(fields)) {
  const Space &own = space(vector_element(degree));
  require(&geometry.position.space() == &own && &geometry.normal.space() == &own,
          "position and normal as vector fields of one degree on this mesh");
  for (unsigned batch = 0; batch < mesh().n_batches(); ++batch) {
    const Pack &sizes = batch_cell_sizes.emplace_back(longest_edges(geometry.position, batch));
    longest_edge =
        std::max(longest_edge, *std::max_element(scalars(&sizes), scalars(&sizes) + lanes));
  }
  longest_edge = communicator().max(longest_edge);
}

NodalField Sfem::nodal_normals(unsigned field_degree) const {
  const GridEvaluator grid(2, degree, LagrangeBasis::of_degree(field_degree).nodes());
  return NodalField::average(space(vector_element(field_degree)), [&](unsigned batch) {
    std::vector<PointPack> normals =
        grid.vector_derivative(geometry.normal.gather(batch).data(), {});
    for (PointPack &normal : normals)
      normal = normalized(normal);
    return normals;
  });
}

NodalField Sfem::nodal_curl(const NodalField &psi) const {
  const std::vector<double> &nodes = LagrangeBasis::of_degree(degree).nodes();
  const GridEvaluator map(2, degree, nodes);
  const GridEvaluator grid(2, psi.space().degree, nodes);
  return NodalField::average(geometry.normal.space(), [&](unsigned batch) {
    const std::vector<Pack> position = geometry.position.gather(batch);
    const std::vector<Pack> normal = geometry.normal.gather(batch);
    const std::vector<PointPack> dx1 = map.vector_derivative(position.data(), {1, 0});
    const std::vector<PointPack> dx2 = map.vector_derivative(position.data(), {0, 1});
    std::vector<PointPack> values = grid.gradients(psi.gather(batch).data());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const QuadFrame local(dx1[i], dx2[i]);
      const Tangent gradient{local.step[0] * values[i][0],
                             local.step[1] * values[i][0] + local.step[2] * values[i][1]};
      values[i] =
          cross(normalized(vector_at(normal, values.size(), i)), local.frame.embed(gradient));
    }
    return values;
  });
}

PointGroup Sfem::probe(unsigned cell, const std::vector<Point> &reference) const {
  PointGroup group;
  group.cell.fill(cell);
  group.cell_size = broadcast(cell_sizes(cell / lanes)[cell % lanes]);
  group.reference = pack_points(reference);
  const std::size_t size = group.reference.size();
  group.weight.resize(size);

  const std::vector<ReferenceJet> x = evaluate_in_cell(
      2, degree, 3, geometry.position.gather(cell / lanes).data(), cell % lanes, group.reference);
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
  // Evenly spaced nodes magnify rounding beyond degree 8, so higher degrees get more patches.
  const unsigned n = degree > 8 ? 2 : 1;
  std::vector<Point> nodes;
  for (unsigned row = 0; row < n; ++row)
    for (unsigned column = 0; column < n; ++column)
      for (unsigned j = 0; j <= patch_degree; ++j)
        for (unsigned i = 0; i <= patch_degree; ++i)
          nodes.push_back(
              {(column + 1.0 * i / patch_degree) / n, (row + 1.0 * j / patch_degree) / n, 0});
  return nodes;
}

unsigned Sfem::points_per_direction(const Rule &rule) const {
  return rule.degree + (rule.purpose == Rule::single_pass ? 2 : 1);
}

std::shared_ptr<SurfaceQuadrature<double>> Sfem::make_quadrature(unsigned n_points, unsigned needed,
                                                                 bool keep, double) const {
  // Curvatures come with a fifth of a large run's memory, and an iteration reads them only once in
  // double precision. Computing them anew costs a tenth of its time.
  const bool is_bulky = (needed & (needs::weingarten | needs::gauss_curvature)) != 0 &&
                        mesh().n_cells() * n_points * n_points > 1'000'000;
  return std::make_shared<GridQuadrature<double>>(*this, gauss_rule(n_points), needed,
                                                  keep && !is_bulky);
}

std::shared_ptr<SurfaceQuadrature<float>> Sfem::make_quadrature(unsigned n_points, unsigned needed,
                                                                bool keep, float) const {
  return std::make_shared<GridQuadrature<float>>(*this, gauss_rule(n_points), needed, keep);
}

} // namespace surflow
