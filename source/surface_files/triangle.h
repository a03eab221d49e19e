#pragma once

#include <surflow/base/vec3.h>

#include <algorithm>
#include <array>
#include <limits>

namespace surflow::surface_files {

using Triangle = std::array<Point, 3>;

/// The normal, with the area as its length.
inline Point area_vector(const Triangle &t) {
  return 0.5 * cross(t[1] - t[0], t[2] - t[0]);
}

inline double mean_edge(const Triangle &t) {
  return (norm(t[1] - t[0]) + norm(t[2] - t[1]) + norm(t[0] - t[2])) / 3;
}

inline double squared_distance(const Triangle &t, const Point &point) {
  const Point normal = area_vector(t);
  double to_edges = std::numeric_limits<double>::max();
  bool is_above = true;
  for (unsigned i = 0; i < 3; ++i) {
    const Point edge = t[(i + 1) % 3] - t[i];
    const Point offset = point - t[i];
    if (dot(cross(edge, offset), normal) > 0)
      continue;
    is_above = false;
    const Point rest =
        offset - std::clamp(dot(offset, edge) / (dot(edge, edge) + 1e-300), 0.0, 1.0) * edge;
    to_edges = std::min(to_edges, dot(rest, rest));
  }
  return is_above ? std::pow(dot(point - t[0], normal), 2) / dot(normal, normal) : to_edges;
}

} // namespace surflow::surface_files
