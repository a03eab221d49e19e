#pragma once

#include "smoothing.h"

namespace surflow::surface_files {

/// Where smoothing has moved a part of a mesh the most for its size, as it narrows a neck or curls
/// a rim. Noise and facets scatter to both sides of the surface, and do not count.
struct Displacement {
  Displacement(const Smoothed &smoothed, const Mesh &input, double thickness);

  /// Of the radius of curvature there, or of the thickness if that is less.
  double share = 0;
  Point place{};
};

} // namespace surflow::surface_files
