#include <surflow/discretization/sfem/surface_mesh.h>

#include "../entity_numbering.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_q.h>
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

} // namespace

SurfaceMesh::SurfaceMesh(const Surface &surface, const QuadMesh &coarse, unsigned refinements,
                         const Communicator &communicator) {
  // deal.II has absolute tolerances, so it sees the surface at unit size around the origin.
  const Point center = coarse.vertices.front();
  const double size = surface.size();
  std::vector<dealii::Point<3>> vertices;
  vertices.reserve(coarse.vertices.size());
  for (const Point &vertex : coarse.vertices) {
    const Point scaled = (1 / size) * (vertex - center);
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

  dealii::parallel::distributed::Triangulation<2, 3> triangulation(communicator.mpi());
  triangulation.create_triangulation(vertices, quads, dealii::SubCellData());
  triangulation.refine_global(coarse.refinements + refinements);
  dealii::DoFHandler<2, 3> entities(triangulation);
  entities.distribute_dofs(dealii::FE_Q<2, 3>(2));
  topology = topology_of_q2(entities, communicator);

  // Each vertex is projected once.
  constexpr std::array<unsigned, 4> corner_entities = {0, 2, 6, 8};
  std::vector<unsigned> point_of_entity(topology.entity_dim.size(),
                                        dealii::numbers::invalid_unsigned_int);
  std::vector<Point> points;
  unsigned index = 0;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned()) {
      for (unsigned v = 0; v < 4; ++v)
        if (unsigned &point = point_of_entity[topology.entity(index, corner_entities[v])];
            point == dealii::numbers::invalid_unsigned_int) {
          point = points.size();
          const dealii::Point<3> &x = cell->vertex(v);
          points.push_back(center + size * Point{x[0], x[1], x[2]});
        }
      ++index;
    }
  communicator.agree_on_errors([&] { project_to_surface(surface, points); });

  corners.resize(topology.n_cells());
  for (unsigned cell = 0; cell < corners.size(); ++cell) {
    for (unsigned v = 0; v < 4; ++v)
      corners[cell][v] = points[point_of_entity[topology.entity(cell, corner_entities[v])]];
    longest_edge = std::max(longest_edge, longest_edge_of(cell));
  }
  longest_edge = communicator.max(longest_edge);
}

double SurfaceMesh::longest_edge_of(unsigned cell) const {
  const auto &[a, b, c, d] = corners[cell];
  return std::max({norm(b - a), norm(d - c), norm(c - a), norm(d - b)});
}

} // namespace surflow
