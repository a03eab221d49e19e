// For a given depth and width, the height and the two backgrounds follow from linear least squares.
// Depth and width are found by a pattern search. A faint layer beside a bright cytoplasm looks like
// a shifted edge, so a penalty draws both towards their means over the surface.

#include "layer_fit.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

/// A fit sees the depths within this many widths of the layer's middle.
constexpr double window_widths = 4.5;
/// The common backgrounds count as much as a stretch of this many widths. They decide only on a
/// side that the image's border or another sheet cuts off.
constexpr double common_background_weight = 0.01;
/// The depth, in widths, and the logarithm of the width vary about this much over a surface.
constexpr double expected_variation = 0.5;
/// Even without noise, a profile differs from a Gaussian by about this share of its contrast.
constexpr double profile_error = 0.01;
/// A neighbour of the layer counts if it lowers the squared residual by so many variances.
constexpr double significant_gain = 10;
/// Each round centres the windows anew.
constexpr int n_rounds = 4;

/// A patch's known values near the layer, each with the stretch of depth that it stands for.
class ProfileWindow {
public:
  ProfileWindow(const DepthProfiles &profiles, const DepthProfiles::Patch &patch,
                const LayerProfile &layer) {
    const std::vector<double> &depths = profiles.depths;
    for (std::size_t d = 1; d + 1 < depths.size(); ++d) {
      const double x = std::abs(depths[d] - layer.depth) / layer.width;
      const double weight = std::min(1.0, window_widths + 0.5 - x) *
                            (depths[d + 1] - depths[d - 1]) / (2 * layer.width);
      if (weight > 0 && std::isfinite(patch.values[d]))
        entries.push_back({depths[d], weight, patch.values[d]});
    }
  }

  /// Sets the height and the backgrounds, and returns the integral of the squared residual.
  double fit(LayerProfile &layer, const LayerProfile &common) const {
    std::array<Point, 3> matrix{};
    Point right{};
    double squares = 0;
    // The values count from the common background, so that an offset costs no digits.
    const auto add = [&](const Point &basis, double weight, double given) {
      const double value = given - common.outside;
      for (unsigned row = 0; row < 3; ++row)
        matrix[row] += weight * basis[row] * basis;
      right += weight * value * basis;
      squares += weight * value * value;
    };
    add({1, 0, 0}, common_background_weight, common.inside);
    add({0, 1, 0}, common_background_weight, common.outside);
    for (const Entry &entry : entries) {
      const double x = (entry.depth - layer.depth) / layer.width;
      const double edge = LayerProfile::edge(x);
      add({edge, 1 - edge, LayerProfile::bell(x)}, entry.weight, entry.value);
    }
    const auto &[a, b, c] = matrix;
    const Point solution =
        (1 / dot(a, cross(b, c))) *
        Point{dot(right, cross(b, c)), dot(right, cross(c, a)), dot(right, cross(a, b))};
    layer.inside = common.outside + solution[0];
    layer.outside = common.outside + solution[1];
    layer.height = solution[2];
    return squares - dot(solution, right);
  }

  /// A nucleus or another cell's membrane reaches into the window with the foot of its blurred
  /// edge. On each side, this subtracts the edge that lowers the squared residual most, if that
  /// gains more than the given amount.
  ProfileWindow without_neighbours(LayerProfile layer, const LayerProfile &common,
                                   double least_gain) const {
    ProfileWindow best = *this;
    double least = fit(layer, common);
    const double unit = std::abs(layer.height) + std::abs(layer.inside - layer.outside);
    for (const double side : {-1, 1}) {
      const ProfileWindow given = best;
      const double squares = least;
      for (const double distance : {4.0, 4.5, 5.0, 5.5, 6.0}) {
        const auto less = [&](double height) {
          ProfileWindow window = given;
          window.intrusion +=
              std::abs(height) * LayerProfile::edge(distance - LayerProfile::extent);
          for (Entry &entry : window.entries)
            entry.value -=
                height *
                LayerProfile::edge(distance - side * (entry.depth - layer.depth) / layer.width);
          return window;
        };
        // The squared residual is a parabola in the edge's height.
        const double above = less(unit).fit(layer, common) - squares;
        const double below = less(-unit).fit(layer, common) - squares;
        const ProfileWindow trial = less(unit * (below - above) / (2 * (below + above)));
        if (const double own = trial.fit(layer, common);
            own < std::min(least, squares - least_gain)) {
          least = own;
          best = trial;
        }
      }
    }
    return best;
  }

  /// Corrects each background by the mean residual beyond the layer's end. A layer that is no
  /// Gaussian would else shift them.
  void settle_backgrounds(LayerProfile &layer) const {
    std::array<double, 2> sums{};
    std::array<double, 2> weights{common_background_weight, common_background_weight};
    for (const Entry &entry : entries) {
      const double x = (entry.depth - layer.depth) / layer.width;
      const double weight =
          entry.weight * std::clamp(std::abs(x) - LayerProfile::extent + 0.5, 0.0, 1.0);
      sums[x > 0 ? 1 : 0] += weight * (entry.value - layer.value(x));
      weights[x > 0 ? 1 : 0] += weight;
    }
    layer.inside += sums[0] / weights[0];
    layer.outside += sums[1] / weights[1];
  }

  double intrusion = 0;

private:
  struct Entry {
    double depth;
    double weight;
    double value;
  };
  std::vector<Entry> entries;
};

/// `variance` is that of the patch's values.
LayerProfile best_layer(const ProfileWindow &window, LayerProfile best, const LayerProfile &common,
                        double variance, double narrowest) {
  const auto cost = [&](LayerProfile &layer) {
    const double shift = (layer.depth - common.depth) / common.width;
    const double widening = std::log(layer.width / common.width);
    return window.fit(layer, common) / variance +
           (shift * shift + widening * widening) / (expected_variation * expected_variation);
  };
  double least = cost(best);
  for (double step = 0.4; step > 0.005; step *= 0.65) {
    const LayerProfile start = best;
    for (const int deeper : {-1, 0, 1})
      for (const int wider : {-1, 0, 1}) {
        LayerProfile trial{start.depth + deeper * step * start.width,
                           std::max(narrowest, start.width * std::exp(wider * step))};
        if (const double own = cost(trial); own < least) {
          least = own;
          best = trial;
        }
      }
  }
  return best;
}

} // namespace

double LayerProfile::prominence() const {
  double most = 0;
  for (int quarter = -8; quarter <= 8; ++quarter)
    most = std::max(most, value(quarter / 4.0) - std::max(inside, outside));
  return most;
}

std::vector<std::optional<LayerProfile>> fit_layer(const DepthProfiles &profiles,
                                                   LayerProfile common) {
  const std::vector<DepthProfiles::Patch> &patches = profiles.patches;
  std::vector<std::optional<LayerProfile>> layers(patches.size());
  std::vector<std::pair<const DepthProfiles::Patch *, LayerProfile *>> known;
  double n_rays = 0;
  for (std::size_t p = 0; p < patches.size(); ++p)
    if (std::isfinite(profiles.value_at(patches[p], common.depth))) {
      known.emplace_back(&patches[p], &layers[p].emplace(common));
      n_rays += patches[p].n_rays;
    }
  for (int round = 1; round <= n_rounds; ++round) {
    double ray_variance = 0;
    double contrast_squared = 0;
    for (const auto &[patch, layer] : known) {
      const double squares = ProfileWindow(profiles, *patch, *layer)
                                 .without_neighbours(*layer, common, 0)
                                 .fit(*layer, common);
      ray_variance += patch->n_rays * squares / (2 * window_widths * double(known.size()));
      contrast_squared +=
          patch->n_rays / n_rays *
          (std::pow(layer->height, 2) + std::pow(layer->inside - layer->outside, 2));
    }
    double weights = 0;
    double depths = 0;
    double widths = 0;
    for (const auto &[patch, layer] : known) {
      const double variance =
          ray_variance / patch->n_rays + profile_error * profile_error * contrast_squared;
      const ProfileWindow window =
          ProfileWindow(profiles, *patch, *layer)
              .without_neighbours(*layer, common, significant_gain * variance);
      // Interpolation makes even a single bright voxel wider than a third of itself.
      *layer = best_layer(window, *layer, common, variance, patch->voxel / 3);
      const double weight = patch->n_rays * std::pow(layer->prominence(), 2);
      weights += weight;
      depths += weight * layer->depth;
      widths += weight * layer->width;
      layer->intrusion = window.intrusion;
      if (round == n_rounds)
        window.settle_backgrounds(*layer);
    }
    if (weights > 0) {
      common.depth = depths / weights;
      common.width = widths / weights;
    }
  }
  return layers;
}

} // namespace surflow::surface_files
