#pragma once

#include <surflow/geometry/rims.h>

#include "triangle_mesh.h"

#include <unordered_map>

namespace surflow::meshing {

/// Triangles near a surface, which may have open edges.
struct Sheet {
  std::vector<Point> points;
  std::vector<Triangle> triangles;
  /// By edge_key, the curves that edges on a rim follow.
  std::unordered_map<std::uint64_t, unsigned> curves = {};

  /// `none` if it follows no curve.
  unsigned curve_of(unsigned a, unsigned b) const;
  double longest_edge(const Triangle &triangle) const;

  /// Halves longest edges, and keeps the mesh conforming, until no triangle is too large.
  /// `middle` gives the new point between two others.
  void refine(const std::function<bool(const Triangle &)> &is_too_large,
              const std::function<Point(unsigned, unsigned)> &middle);

  /// The vertices of each open border, in the order that has the triangles on its left. Throws
  /// SurfaceFault if two borders share a vertex.
  std::vector<std::vector<unsigned>> loops() const;
};

/// The mesh with cones on its rims, whose vertices it moves onto the curves. Each open edge must
/// have a curve. Throws InputError for a corner that no cell fits in.
TriangleMesh close_rims(Sheet sheet, const LevelSet &level_set, const Rims &rims, double size);

} // namespace surflow::meshing
