#include <surflow/discretization/sfem/surface_mesh.h>
#include <surflow/geometry/local_shape.h>

#include "../forest.h"

#include <deal.II/grid/grid_tools.h>

namespace surflow {

namespace {

/// Orders quads by recursive bisection, so that neighbours stay close in memory.
void sort_by_position(const std::vector<Point> &vertices, decltype(QuadMesh::quads)::iterator begin,
                      decltype(QuadMesh::quads)::iterator end) {
  if (end - begin < 2)
    return;
  using Quad = decltype(QuadMesh::quads)::value_type;
  const auto along = [&](unsigned axis) {
    return [&vertices, axis](const Quad &a, const Quad &b) {
      return std::tie(vertices[a[0]][axis], a) < std::tie(vertices[b[0]][axis], b);
    };
  };
  std::array<double, 3> extent{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    const auto [lowest, highest] = std::minmax_element(begin, end, along(axis));
    extent[axis] = vertices[(*highest)[0]][axis] - vertices[(*lowest)[0]][axis];
  }
  const auto middle = begin + (end - begin) / 2;
  std::nth_element(begin, middle, end,
                   along(std::max_element(extent.begin(), extent.end()) - extent.begin()));
  sort_by_position(vertices, begin, middle);
  sort_by_position(vertices, middle, end);
}

/// A cell as a square within the unit square of its ancestor on some level.
struct Lineage {
  Lineage(const Forest<2>::Cell &cell, int level) : ancestor(cell) {
    for (; ancestor->level() > level; ancestor = ancestor->parent()) {
      unsigned child = 0;
      while (ancestor->parent()->child(child) != ancestor)
        ++child;
      s = (s + (child & 1U)) / 2;
      t = (t + (child >> 1U)) / 2;
      side /= 2;
    }
  }

  /// Those of the ancestor's curves that the cell's own sides lie on.
  QuadMap::Curves touched(QuadMap::Curves curves) const {
    const std::array<bool, 4> touches{s == 0, s + side == 1, t == 0, t + side == 1};
    for (unsigned i = 0; i < 4; ++i)
      curves[i] = touches[i] ? curves[i] : std::nullopt;
    return curves;
  }

  dealii::Triangulation<2, 3>::cell_iterator ancestor;
  double s = 0;
  double t = 0;
  double side = 1;
};

} // namespace

SurfaceMesh::SurfaceMesh(const Surface &surface, const QuadMesh &coarse, unsigned refinements,
                         const Communicator &communicator)
    : Mesh(communicator, 2), surface(surface), origin(coarse.vertices.front()),
      first_level(static_cast<int>(coarse.refinements + refinements)) {
  // deal.II has absolute tolerances, so it sees the surface at unit size around the origin.
  std::vector<dealii::Point<3>> vertices;
  vertices.reserve(coarse.vertices.size());
  for (const Point &vertex : coarse.vertices) {
    const Point scaled = (1 / surface.size()) * (vertex - origin);
    vertices.emplace_back(scaled[0], scaled[1], scaled[2]);
  }
  auto sorted = coarse.quads;
  sort_by_position(coarse.vertices, sorted.begin(), sorted.end());
  std::vector<dealii::CellData<2>> quads(sorted.size());
  for (std::size_t i = 0; i < quads.size(); ++i) {
    const auto &[a, b, c, d] = sorted[i];
    quads[i].vertices = {a, b, d, c};
  }
  dealii::GridTools::consistently_order_cells(quads);

  const auto quad_forest = std::make_shared<Forest<2>>(communicator);
  forest = quad_forest;
  quad_forest->triangulation.create_triangulation(vertices, quads, dealii::SubCellData());
  const RimLookup rim(coarse);
  for (const auto &cell : quad_forest->triangulation.cell_iterators_on_level(0)) {
    const std::array<unsigned, 4> v{cell->vertex_index(0), cell->vertex_index(1),
                                    cell->vertex_index(2), cell->vertex_index(3)};
    const std::vector<Point> &x = coarse.vertices;
    coarse_maps.emplace_back(std::array{x[v[0]], x[v[1]], x[v[2]], x[v[3]]},
                             coarse_curves.emplace_back(rim.of(v)), this->surface);
  }
  quad_forest->triangulation.refine_global(first_level);
  collect_cells();
}

Point SurfaceMesh::flat_point(unsigned cell, double s, double t) const {
  return maps[cell].at(s, t);
}

Point SurfaceMesh::corner_of(unsigned cell, unsigned corner) const {
  return maps[cell].at(corner & 1U, corner >> 1U);
}

Box SurfaceMesh::box_of(unsigned cell) const {
  // No cell turns by more than about a radian, so none bulges by over an eighth of its diagonal.
  const std::array<Point, 4> corners = maps[cell].corners();
  std::vector<Point> points(corners.begin(), corners.end());
  surface.geometry->try_to_project(surface.size(), points);
  return box_around(points, 0.2 * size_of(cell));
}

double SurfaceMesh::size_of(unsigned cell) const {
  return maps[cell].longest_edge();
}

void SurfaceMesh::refine(const std::vector<bool> &marked) {
  require(marked.size() == n_cells(), "a mark for each cell");
  release_spaces();
  Forest<2> &quads = *std::get<std::shared_ptr<Forest<2>>>(forest);
  for (unsigned cell = 0; cell < n_cells(); ++cell)
    if (marked[cell])
      quads.cells[cell]->set_refine_flag();
  quads.triangulation.execute_coarsening_and_refinement();
  collect_cells();
}

void SurfaceMesh::collect_cells() {
  Forest<2> &quads = *std::get<std::shared_ptr<Forest<2>>>(forest);
  quads.cells.clear();
  for (const auto &cell : quads.triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      quads.cells.emplace_back(cell);
  survey(quads.cells.size());

  edges_on_rims.clear();
  for (unsigned cell = 0; cell < n_cells() && !surface.rims.empty(); ++cell) {
    const Lineage root(quads.cells[cell], 0);
    const QuadMap::Curves curves = root.touched(coarse_curves[root.ancestor->index()]);
    for (unsigned side = 0; side < 4; ++side)
      if (const std::optional<unsigned> &curve = curves[side])
        edges_on_rims.push_back({cell, side, *curve});
  }
  communicator.agree_on_errors([&] { collect_maps(); });
  longest = 0;
  for (unsigned cell = 0; cell < n_cells(); ++cell)
    longest = std::max(longest, size_of(cell));
  longest = communicator.max(longest);
}

void SurfaceMesh::collect_maps() {
  const Forest<2> &quads = forest_of<2>(*this);
  // Each vertex is projected once.
  constexpr unsigned unseen = dealii::numbers::invalid_unsigned_int;
  std::vector<unsigned> point_of_vertex(quads.triangulation.n_vertices(), unseen);
  std::vector<Point> points;
  const double size = surface.size();
  std::vector<Lineage> lineages;
  lineages.reserve(n_cells());
  for (const auto &cell : quads.cells)
    lineages.emplace_back(cell, first_level);
  std::vector<QuadMap::Curves> curves;
  for (const Lineage &lineage : lineages) {
    const Lineage root(lineage.ancestor, 0);
    curves.push_back(root.touched(coarse_curves[root.ancestor->index()]));
    for (unsigned v = 0; v < 4; ++v)
      if (unsigned &point = point_of_vertex[lineage.ancestor->vertex_index(v)]; point == unseen) {
        point = points.size();
        const dealii::Point<3> &x = lineage.ancestor->vertex(v);
        points.push_back(origin + size * Point{x[0], x[1], x[2]} +
                         coarse_maps[root.ancestor->index()].bulge(root.s + root.side * (v & 1U),
                                                                   root.t + root.side * (v >> 1U)));
      }
  }
  project_to_surface(surface, points);

  maps.resize(n_cells());
  for (unsigned cell = 0; cell < n_cells(); ++cell) {
    const auto &[ancestor, s, t, side] = lineages[cell];
    std::array<Point, 4> first{};
    for (unsigned v = 0; v < 4; ++v)
      first[v] = points[point_of_vertex[ancestor->vertex_index(v)]];
    maps[cell] = QuadMap(first, curves[cell], surface).part(s, t, side);
  }
}

} // namespace surflow
