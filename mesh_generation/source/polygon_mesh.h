#pragma once

#include <surflow/base/vec3.h>

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

namespace surflow::meshing {

constexpr unsigned none = std::numeric_limits<unsigned>::max();

using Triangle = std::array<unsigned, 3>;

/// A quad, or a triangle whose last corner is `none`. Counter-clockwise, seen from outside.
using Face = std::array<unsigned, 4>;

inline unsigned n_corners(const Face &face) {
  return face[3] == none ? 3 : 4;
}

/// The same number for both directions of an edge.
inline std::uint64_t edge_key(unsigned a, unsigned b) {
  return a < b ? (std::uint64_t{a} << 32U) | b : (std::uint64_t{b} << 32U) | a;
}

/// The more a vertex is tied down, the later it comes. A tip lies outside the film: see
/// TriangleMesh.
enum class Place { inside, rim, corner, tip };

/// A point of the surface.
struct Vertex {
  Point position{};
  Point normal{};
  /// The length that the edges of the finished quads should have here.
  double size = 0;
  /// A unit tangent: edges should run along it or across it. Zero until it is chosen.
  Point arm{};
  Place place = Place::inside;
  /// On a rim, the curve of the edge that leaves it with the film on its left.
  unsigned curve = none;
};

inline std::vector<Point> positions(const std::vector<Vertex> &vertices) {
  std::vector<Point> points(vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    points[v] = vertices[v].position;
  return points;
}

struct PolygonMesh {
  std::vector<Vertex> vertices;
  std::vector<Face> faces;
};

} // namespace surflow::meshing
