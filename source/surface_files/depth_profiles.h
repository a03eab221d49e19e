#pragma once

#include "helper.h"

#include <cmath>
#include <functional>

namespace surflow::surface_files {

/// The normal through a point of the surface. Depths along it are positive outside.
struct Ray {
  Point foot;
  Point normal;
  /// Beyond these depths, another sheet of the surface is nearer.
  Interval reach{-HUGE_VAL, HUGE_VAL};

  /// Not a number beyond the reach, or where the image has no values.
  double value_at(const Image &image, double depth) const;
};

/// Rays all over a surface.
struct Rays {
  std::vector<Ray> all;
  /// The distance between neighbours.
  double spacing = 0;
  /// The radius of a sphere with the surface's area.
  double size = 0;

  /// Ends each ray halfway to the first place where level_set(point) has the other side's sign.
  /// The search starts at the given distance.
  void limit_reach(const std::function<double(const Point &)> &level_set, double nearest);
};

/// An image's values against the depth, averaged over small patches of the surface to lower their
/// noise.
struct DepthProfiles {
  struct Patch {
    Point centre{};
    /// The size of a voxel along the normals.
    double voxel = 0;
    double n_rays = 0;
    /// One for each depth. It is not a number where most rays have none.
    std::vector<double> values = {};
  };

  DepthProfiles(const Image &image, const Rays &rays);

  /// Linear between the depths, and not a number beyond them.
  double value_at(const Patch &patch, double depth) const;

  /// They rise, and are closest together at the surface.
  std::vector<double> depths;
  /// The size of the surface, and that of a patch.
  double size;
  double patch_size;
  std::vector<Patch> patches;
};

} // namespace surflow::surface_files
