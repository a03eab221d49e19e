#pragma once

#include "polygon_mesh.h"
#include "size_field.h"

namespace surflow::meshing {

/// The surface, and the size that the quads on it should have.
struct Target {
  const Surface &surface;
  const SizeField &field;
  double max_size = 0;
  /// Below 1 after an attempt that failed.
  double scale = 1;

  double size_at(const Point &point) const { return scale * field.at(point, max_size); }
  void update_sizes(std::vector<Vertex> &vertices) const;

  /// Moves each vertex by the tangential part of its shift, and from there to the closest point of
  /// the surface. One that would land on another sheet stays. Sizes are kept. Vertices on a rim
  /// slide along it, and corners stay.
  void slide(std::vector<Vertex> &vertices, const std::vector<Point> &shifts) const;
};

/// The middle of an edge or face, lifted to where the normals suggest that the surface is.
Vertex middle_of(const std::vector<Vertex> &vertices, const unsigned *corners, unsigned n);

} // namespace surflow::meshing
