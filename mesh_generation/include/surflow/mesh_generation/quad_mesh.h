#pragma once

#include <surflow/base/vec3.h>

#include <algorithm>
#include <array>
#include <vector>

namespace surflow {

/// A conforming mesh whose vertices lie on the surface.
struct QuadMesh {
  std::vector<Point> vertices;
  /// Corners in counter-clockwise order, seen from outside. Every edge can be given a direction
  /// so that opposite edges of each quad are parallel, as deal.II requires.
  std::vector<std::array<unsigned, 4>> quads;
  /// How often the quads must be split in four to reach the mesh size that was asked for.
  unsigned refinements = 0;

  struct RimEdge {
    /// With the film on the left.
    unsigned from;
    unsigned to;
    /// Among the surface's.
    unsigned curve;
  };
  std::vector<RimEdge> rim = {};

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, quads, refinements, rim);
  }
};

/// A point of the quad with these corners, whose first axis runs fastest.
inline Point bilinear(const std::array<Point, 4> &corners, double s, double t) {
  const auto &[a, b, c, d] = corners;
  return a + (s * (b - a) + t * (c - a) + (s * t) * ((d - c) - (b - a)));
}

inline double longest_edge_of(const std::array<Point, 4> &corners) {
  const auto &[a, b, c, d] = corners;
  return std::max({norm(b - a), norm(d - c), norm(c - a), norm(d - b)});
}

struct Surface;

/// The cells of a run: each flat quad is split in four, `mesh.refinements + refinements` times, and
/// then the corners are projected. Throws InputError if they would be too many.
QuadMesh refined_mesh(const QuadMesh &mesh, const Surface &surface, unsigned refinements);

} // namespace surflow
