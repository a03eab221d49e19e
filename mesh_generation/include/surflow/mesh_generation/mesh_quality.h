#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <optional>

namespace surflow {

/// The extremes over the flat quads of a mesh.
struct MeshQuality {
  /// In degrees.
  double min_angle = 0;
  double max_angle = 0;
  /// The longest edge of a quad over its shortest.
  double max_aspect_ratio = 0;
  double longest_edge = 0;
};

MeshQuality mesh_quality(const QuadMesh &mesh);

/// The closest-point map of the flat quads, sampled.
struct MeshImage {
  /// A point at which the map fails, turns a quad over, or reaches another sheet.
  std::optional<Point> fault;
  double area = 0;
};

MeshImage image_on_surface(const QuadMesh &mesh, const Surface &surface);

} // namespace surflow
