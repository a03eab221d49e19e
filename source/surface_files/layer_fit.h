#pragma once

#include "depth_profiles.h"

#include <cmath>

namespace surflow::surface_files {

/// A blurred layer across the surface. At x widths from its middle, the image has the value
/// outside + (inside - outside) Φ(-x) + height · exp(-x²/2), with the normal distribution Φ.
struct LayerProfile {
  /// The layer ends this many widths from its middle. A sum beyond that would add mostly noise.
  static constexpr double extent = 2.5;

  double depth = 0;
  double width = 0;
  double inside = 0;
  double outside = 0;
  double height = 0;
  /// This is what a neighbour, such as a nucleus, adds to the image at the layer's end, or takes
  /// away.
  double intrusion = 0;

  static double bell(double x) { return std::exp(-x * x / 2); }
  static double edge(double x) { return std::erfc(x * M_SQRT1_2) / 2; }
  double background(double x) const { return outside + (inside - outside) * edge(x); }
  double value(double x) const { return background(x) + height * bell(x); }
  /// The height of the peak above the brighter side.
  double prominence() const;
};

/// The depth and the width of a peak near the surface that the profiles have in common, with the
/// typical values on its sides. Empty if there is none.
std::optional<LayerProfile> find_layer(const DepthProfiles &profiles);

/// The layer in each patch. Where a patch shows little of it, it stays near the common one. A patch
/// without values has none.
std::vector<std::optional<LayerProfile>> fit_layer(const DepthProfiles &profiles,
                                                   LayerProfile common);

} // namespace surflow::surface_files
