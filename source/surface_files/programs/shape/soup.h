#pragma once

#include "../formats/file_contents.h"
#include "topology.h"

// CGAL's and VTK's repairs of faces that are not yet known to form a surface. Each returns how many
// things it changed.

namespace surflow::surface_files {

std::size_t drop_unused_vertices(Polygons &soup);
/// Drops the faces with under three distinct corners, and all but one of those with the same
/// corners; for a volume, all of them.
std::size_t drop_collapsed_and_repeated_faces(Polygons &soup);
/// Turns faces so that neighbours agree. Sheets that meet at an edge or a vertex get copies of it
/// and come apart, and a one-sided sheet is cut open. Counts the copies.
std::size_t orient_and_separate(Polygons &soup);

/// For each point, one that stands for all within the tolerance of it.
std::vector<std::size_t> merge_points(const std::vector<Point> &points, double tolerance);

/// Triangles on the corners of a loop in space, which run the same way. Empty if there are none.
std::vector<Face> span(const std::vector<Point> &vertices, const std::vector<std::size_t> &loop);

} // namespace surflow::surface_files
