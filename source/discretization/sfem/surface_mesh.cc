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

  std::array<Point, 4> part_of(const std::array<Point, 4> &whole) const {
    if (side == 1)
      return whole;
    return {bilinear(whole, s, t), bilinear(whole, s + side, t), bilinear(whole, s, t + side),
            bilinear(whole, s + side, t + side)};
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
  quad_forest->triangulation.refine_global(first_level);
  collect_cells();
}

Point SurfaceMesh::flat_point(unsigned cell, double s, double t) const {
  return bilinear(corners[cell], s, t);
}

Box SurfaceMesh::box_of(unsigned cell) const {
  // No cell turns by more than about a radian, so none bulges by over an eighth of its diagonal.
  std::vector<Point> points(corners[cell].begin(), corners[cell].end());
  try_to_project(*surface.level_set, surface.size(), points);
  return box_around(points, 0.2 * size_of(cell));
}

double SurfaceMesh::size_of(unsigned cell) const {
  return longest_edge_of(corners[cell]);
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

  // Each vertex is projected once.
  constexpr unsigned unseen = dealii::numbers::invalid_unsigned_int;
  std::vector<unsigned> point_of_vertex(quads.triangulation.n_vertices(), unseen);
  std::vector<Point> points;
  const double size = surface.size();
  std::vector<Lineage> lineages;
  lineages.reserve(n_cells());
  for (const auto &cell : quads.cells)
    lineages.emplace_back(cell, first_level);
  for (const Lineage &lineage : lineages)
    for (unsigned v = 0; v < 4; ++v)
      if (unsigned &point = point_of_vertex[lineage.ancestor->vertex_index(v)]; point == unseen) {
        point = points.size();
        const dealii::Point<3> &x = lineage.ancestor->vertex(v);
        points.push_back(origin + size * Point{x[0], x[1], x[2]});
      }
  communicator.agree_on_errors([&] { project_to_surface(surface, points); });

  corners.resize(n_cells());
  longest = 0;
  for (unsigned cell = 0; cell < n_cells(); ++cell) {
    std::array<Point, 4> first{};
    for (unsigned v = 0; v < 4; ++v)
      first[v] = points[point_of_vertex[lineages[cell].ancestor->vertex_index(v)]];
    corners[cell] = lineages[cell].part_of(first);
    longest = std::max(longest, size_of(cell));
  }
  longest = communicator.max(longest);
}

} // namespace surflow
