#pragma once

#include "../../grid.h"
#include "topology.h"

namespace surflow::surface_files {

/// The triangles of a mesh, bisected until no edge is longer than the limit.
std::vector<Triangle> small_triangles(const Mesh &mesh, double max_edge);
/// Appends those of one triangle.
void bisect(const Triangle &triangle, double max_edge, std::vector<Triangle> &parts);

/// How often a closed mesh, in grid coordinates, winds around each node: 1 inside and 0 outside,
/// unless it passes through itself.
Grid<int> winding_numbers(const Mesh &mesh, const Node &shape);

/// For each node, the nearest of some triangles within the grid that are a few cells long at most.
/// That is exact next to them, and may be too far by a small part of a cell elsewhere.
struct NearestTriangles {
  NearestTriangles(const std::vector<Triangle> &triangles, const Node &shape);

  Grid<int> index;
  Grid<double> distance;
};

} // namespace surflow::surface_files
