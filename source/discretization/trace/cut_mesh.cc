#include <surflow/discretization/trace/cut_mesh.h>
#include <surflow/discretization/trace/isoparametric_map.h>

#include "octree.h"

namespace surflow {

CutMesh::CutMesh(const Surface &surface, double h, const Communicator &communicator,
                 const SizeLimit &is_too_large)
    : Mesh(communicator, 3), unit(h), surface(surface) {
  const auto cubes = std::make_shared<Forest<3>>(
      communicator, Forest<3>::Triangulation::no_automatic_repartitioning);
  forest = cubes;
  Octree octree(surface, h, communicator, cubes->triangulation);
  octree.refine_towards_surface(is_too_large);
  collect_cells(octree);
}

void CutMesh::refine(const std::vector<bool> &marked) {
  require(marked.size() == n_cells(), "a mark for each cell");
  release_spaces();
  Forest<3> &cubes = *std::get<std::shared_ptr<Forest<3>>>(forest);
  std::vector<Octree::Cell> chosen;
  for (unsigned cell = 0; cell < n_cells(); ++cell)
    if (marked[cell])
      chosen.push_back(cubes.cells[cell]);
  Octree octree(surface, unit, communicator, cubes.triangulation);
  octree.split(chosen);
  collect_cells(octree);
}

void CutMesh::collect_cells(Octree &octree) {
  std::vector<Octree::Cell> &cells = std::get<std::shared_ptr<Forest<3>>>(forest)->cells;
  cells.clear();
  lower_corner.clear();
  level.clear();
  edges.clear();
  for (const Octree::CutCube &cube : octree.finish()) {
    cells.push_back(cube.cell);
    lower_corner.push_back(octree.box_of(cube.cell).lower);
    level.push_back(cube.level);
    edges.push_back(octree.edge_of(cube.cell));
  }
  longest = communicator.max(edges.empty() ? 0 : *std::max_element(edges.begin(), edges.end()));
  survey(cells.size());
}

Box CutMesh::box_of(unsigned cell) const {
  const Point diagonal = edges[cell] * Point{1, 1, 1};
  return {lower_corner[cell] - longest_move * diagonal,
          lower_corner[cell] + (1 + longest_move) * diagonal};
}

std::array<Pack, 8> CutMesh::levels_of_batch(unsigned batch) const {
  std::array<Pack, 8> levels{};
  for (unsigned v = 0; v < 8; ++v)
    for (unsigned lane = 0; lane < lanes; ++lane)
      levels[v][lane] = level[cell(batch, lane)].corner[v];
  return levels;
}

std::array<Pack, 8> CutMesh::levels_of_cell(unsigned cell) const {
  std::array<Pack, 8> levels{};
  for (unsigned v = 0; v < 8; ++v)
    levels[v] = broadcast(level[cell].corner[v]);
  return levels;
}

Point CutMesh::corner_of(unsigned cell, unsigned corner) const {
  const Point step{double(corner & 1U), double((corner >> 1U) & 1U), double(corner >> 2U)};
  return lower_corner[cell] + edges[cell] * step;
}

} // namespace surflow
