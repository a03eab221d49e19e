#pragma once

#include <surflow/base/vec3.h>

#include <limits>

namespace surflow {

/// What limits the size of cells at a point of the surface.
struct Feature {
  Point position{};
  /// The larger principal curvature, in magnitude.
  double curvature = 0;
  /// The distance along the normal, either way, to the next sheet.
  double thickness = std::numeric_limits<double>::infinity();
  /// The part of the surface that this sample stands for. Those on ridges and peaks have none.
  double area = 0;
  /// The longest edge that the bend of a rim allows, or the width of the film or of a region.
  double room = std::numeric_limits<double>::infinity();
};

} // namespace surflow
