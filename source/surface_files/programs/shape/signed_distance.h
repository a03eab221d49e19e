#pragma once

#include "../../grid.h"
#include "topology.h"

namespace surflow::surface_files {

/// The triangles of a mesh, bisected until no edge is longer than the limit.
std::vector<Triangle> small_triangles(const Mesh &mesh, double max_edge);

/// How often a closed mesh, in grid coordinates, winds around each node: 1 inside and 0 outside,
/// unless it passes through itself.
Grid<int> winding_numbers(const Mesh &mesh, const Node &shape);

/// The distance from each node to triangles within the grid that are a few cells long at most.
/// It is exact next to them, and may be too large by a small part of a cell elsewhere.
Grid<double> distances(const std::vector<Triangle> &triangles, const Node &shape);

} // namespace surflow::surface_files
