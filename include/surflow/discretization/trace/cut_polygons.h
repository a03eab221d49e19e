#pragma once

#include <surflow/discretization/trace/cut_mesh.h>

#include <vector>

namespace surflow {

/// The points where the zero set meets the edges of the reference cube, in loops that run
/// counter-clockwise around ∇φ̂.
std::vector<std::vector<Point>> cut_polygons(const Trilinear &level);

/// Moves a point onto the zero set along ∇φ̂. With `keep_faces`, it stays in the faces that it is
/// in.
Point snap_to_zero_set(const Trilinear &level, Point point, bool keep_faces);

/// The equidistant nodes of the triangles that fan out from each polygon's first corner, moved onto
/// the zero set.
std::vector<Point> triangle_nodes(const Trilinear &level, unsigned degree);
/// The same for a fan of quadrilaterals, in the order of Patches. The last may be a triangle.
std::vector<Point> quadrilateral_nodes(const Trilinear &level, unsigned degree);

/// What the polygons of all ranks say about the zero set of φ̂.
struct CutStatistics {
  /// Collective.
  explicit CutStatistics(const CutMesh &mesh);

  long euler_characteristic = 0;
  /// h_Γ: the mean over the polygons of their longest side.
  double surface_mesh_size = 0;
};

} // namespace surflow
