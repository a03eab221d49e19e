#include "layer_fit.h"

#include <algorithm>
#include <numeric>

namespace surflow::surface_files {
namespace {

/// A layer has all but ended this many widths from its middle.
constexpr double flank_distance = 2.5;
/// A wider peak, as a share of the surface's size, is a feature of the volume.
constexpr double widest_share = 1.0 / 6;
/// Interpolation overshoots a sharp edge by up to 7% of its height, which is no layer.
constexpr double least_prominence = 0.1;
/// A ring or a cap may cover as little as this share of the surface.
constexpr double smallest_cover = 0.05;

/// What the patches show at one depth.
struct DepthLevel {
  /// The mean of the brightest.
  double value = NAN;
  /// The standard deviation of all.
  double spread = NAN;
};

DepthLevel level_at(const DepthProfiles &profiles, double depth, double share) {
  std::vector<double> known;
  for (const DepthProfiles::Patch &patch : profiles.patches)
    if (const double value = profiles.value_at(patch, depth); std::isfinite(value))
      known.push_back(value);
  // Data that miss more of the surface are refused.
  if (known.empty() || 4 * known.size() < profiles.patches.size())
    return {};
  const auto n = double(known.size());
  const double mean = std::accumulate(known.begin(), known.end(), 0.0) / n;
  double squares = 0;
  for (const double value : known)
    squares += (value - mean) * (value - mean);
  const double n_bright = std::ceil(share * n);
  std::sort(known.rbegin(), known.rend());
  return {std::accumulate(known.begin(), known.begin() + std::ptrdiff_t(n_bright), 0.0) / n_bright,
          std::sqrt(squares / n)};
}

/// The difference between the highest and the lowest level within this distance of the surface.
double contrast_within(const DepthProfiles &profiles, double distance, double share) {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const double depth : profiles.depths)
    if (std::abs(depth) <= distance) {
      const double value = level_at(profiles, depth, share).value;
      lowest = std::fmin(lowest, value);
      highest = std::fmax(highest, value);
    }
  return highest - lowest;
}

/// The height of a peak above both its flanks, or zero if it could be noise or a part of a pattern
/// that fills the volume.
double peak_height(const DepthProfiles &profiles, double depth, double width, double share) {
  const auto level = [&](double flanks) {
    return level_at(profiles, depth + flanks * flank_distance * width, share);
  };
  const DepthLevel inner = level(-1);
  const DepthLevel outer = level(1);
  // A flank that rises towards the middle would go on rising without any layer, perhaps twice as
  // fast.
  const auto continued = [&](const DepthLevel &flank, double side) {
    return std::fmax(flank.value, flank.value + 4 * (flank.value - level(1.5 * side).value));
  };
  const double base = std::fmax(continued(inner, -1), continued(outer, 1));
  const double height = level(0).value - base;
  const double round_off = 1e-5 * std::abs(base);
  const double noise = std::min(inner.spread, outer.spread);
  const double pattern = std::max(inner.spread, outer.spread);
  return std::isfinite(inner.value + outer.value) &&
                 height > std::max(noise, least_prominence * pattern) + round_off
             ? height
             : 0;
}

} // namespace

std::optional<LayerProfile> find_layer(const DepthProfiles &profiles) {
  double coarsest = 0;
  for (const DepthProfiles::Patch &patch : profiles.patches)
    coarsest = std::max(coarsest, patch.voxel);
  const double narrowest = profiles.depths[profiles.depths.size() / 2 + 1];
  for (const double share : {1.0, smallest_cover}) {
    LayerProfile best;
    double best_score = 0;
    for (double width = narrowest; width < widest_share * profiles.size; width *= 1.25) {
      // A segmentation may follow either side of the layer, and miss that by two voxels.
      const double farthest = std::min(2 * (width + coarsest), profiles.size / 4);
      const double contrast = contrast_within(profiles, farthest + flank_distance * width, share);
      for (const double depth : profiles.depths) {
        const double height =
            std::abs(depth) <= farthest ? peak_height(profiles, depth, width, share) : 0;
        // With this power, a Gaussian scores highest at about its own width.
        if (const double score = height / std::pow(width, 0.6);
            score > best_score && height > least_prominence * contrast) {
          best_score = score;
          best = {depth, width};
        }
      }
    }
    if (best_score > 0) {
      best.inside = level_at(profiles, best.depth - flank_distance * best.width, 1).value;
      best.outside = level_at(profiles, best.depth + flank_distance * best.width, 1).value;
      return best;
    }
  }
  return {};
}

} // namespace surflow::surface_files
