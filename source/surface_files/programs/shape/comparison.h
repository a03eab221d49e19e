#pragma once

#include "smoothing.h"

#include <functional>

namespace surflow::surface_files {

/// Below this |∇φ|, the surface is about to change its topology.
constexpr double safe_slope = 0.15;

/// A smoothed surface, and how it differs from its input.
struct Comparison {
  /// Empty if smoothing left nothing.
  std::vector<Piece> pieces;
  double area = 0;
  Box box;
  /// The least |∇φ| on the surface. It nears zero where two sheets are about to touch.
  double min_slope = 1;
  /// The points of the surface where that is below `safe_slope`.
  std::vector<Point> flat_spots;
  double max_distance = 0;
  Point farthest_point{};
  double rms_distance = 0;
  /// This leaves out the sag of the faces that are too small for the surface to follow them.
  double rms_without_sag = 0;
  /// The largest ratio of the distance to its tolerance.
  double misfit = 0;
  /// Of the input's area.
  double share_beyond_tolerance = 0;
  /// The length of the rims over that of the input's.
  double share_of_rim = 1;
};

/// The distance that the input's resolution explains, where the surface has this unit normal.
using Tolerance = std::function<double(const Point &normal)>;

/// Distances are measured from the vertices and the faces of the input.
Comparison compare(const Smoothed &smoothed, const Mesh &input, const Tolerance &tolerance);

} // namespace surflow::surface_files
