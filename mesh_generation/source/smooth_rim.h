#pragma once

#include <surflow/geometry/rims.h>

namespace surflow::meshing {

struct RimVertex {
  Point position;
  /// It is one of the file's, and was not added along an edge.
  bool is_given;
};
/// A closed one, with the film on its left.
using RimPolygon = std::vector<RimVertex>;

/// Smooth arcs that stand for the rim of a mesh on its smoothed surface. They keep its corners, and
/// do not shrink it.
struct SmoothRim {
  /// No detail is much finer than the length, unless that would move the rim by most of an edge.
  SmoothRim(const RimPolygon &polygon, const LevelSet &level_set, double length);

  std::vector<HeightFunction> arcs;
  /// For each vertex: where it has moved to, and the arc of the edge that leaves it.
  std::vector<Point> vertices;
  std::vector<unsigned> arc_after;
  /// For each vertex, whether it is the tip of a tooth.
  std::vector<bool> is_tooth;
};

} // namespace surflow::meshing
