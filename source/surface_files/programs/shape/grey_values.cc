#include "grey_values.h"

#include "median.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

namespace surflow::surface_files {
namespace {

/// About a million samples are enough for a median or a histogram.
std::size_t sampling_step(const std::vector<float> &values) {
  return 1 + 2 * (values.size() / 2'000'000);
}

/// The lowest and the highest value that many 2 × 2 squares of a slice reach.
std::pair<float, float> robust_range(const Grid<float> &voxels) {
  constexpr std::size_t n_grains = 30;
  // The least of each heap is on top.
  std::array<std::priority_queue<float, std::vector<float>, std::greater<>>, 2> extremes;
  const std::size_t row = voxels.stride(1);
  for (std::size_t i = 0; i + row + 1 < voxels.values.size(); ++i) {
    const float *v = &voxels.values[i];
    if (std::isnan(v[0] + v[1] + v[row] + v[row + 1]))
      continue;
    const std::array reached{std::min({v[0], v[1], v[row], v[row + 1]}),
                             -std::max({v[0], v[1], v[row], v[row + 1]})};
    for (unsigned side = 0; side < 2; ++side)
      if (auto &heap = extremes[side]; heap.size() < n_grains || reached[side] > heap.top()) {
        heap.push(reached[side]);
        if (heap.size() > n_grains)
          heap.pop();
      }
  }
  return {-extremes[1].top(), extremes[0].top()};
}

} // namespace

Classes find_classes(const std::vector<float> &values) {
  constexpr std::size_t n_bins = 4096;
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  const double scale = (n_bins - 1) / std::max(double(*greatest) - *least, 1e-300);
  std::vector<double> counts(n_bins);
  std::vector<double> sums(n_bins);
  for (const float value : values) {
    const auto bin = std::size_t(scale * (double(value) - *least));
    counts[bin] += 1;
    sums[bin] += value;
  }
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  double n_dark = 0;
  double best_variance = 0;
  for (std::size_t bin = 0; counts[bin] < counts.back(); ++bin) {
    const double n_bright = counts.back() - counts[bin];
    const Classes classes{sums[bin] / counts[bin], (sums.back() - sums[bin]) / n_bright};
    const double variance = counts[bin] * n_bright * std::pow(classes.bright - classes.dark, 2);
    if (variance > best_variance) {
      best_variance = variance;
      n_dark = counts[bin];
    }
  }
  // Medians are nearer to the two plateaus than means, which the voxels between them pull inwards.
  const auto value_at = [&](double rank) {
    const auto bin = std::lower_bound(counts.begin(), counts.end(), rank) - counts.begin();
    return bin == 0 ? sums[0] / counts[0]
                    : (sums[bin] - sums[bin - 1]) / (counts[bin] - counts[bin - 1]);
  };
  return {value_at(n_dark / 2), value_at((n_dark + counts.back()) / 2)};
}

std::optional<Classes> distinct_classes(const std::vector<float> &values, double lower,
                                        double upper) {
  std::vector<float> chosen;
  for (std::size_t i = 0; i < values.size(); i += sampling_step(values))
    if (lower < values[i] && values[i] < upper)
      chosen.push_back(values[i]);
  if (chosen.empty())
    return {};
  const Classes classes = find_classes(chosen);
  const auto n_near = [&](double level) {
    return std::count_if(chosen.begin(), chosen.end(),
                         [&](float v) { return std::abs(v - level) < classes.contrast() / 6; });
  };
  const auto fewer = std::min(n_near(classes.dark), n_near(classes.bright));
  // Small whole numbers leave gaps in any histogram.
  const bool is_too_close = classes.contrast() <= 6 && classes.dark == std::round(classes.dark);
  return fewer > std::max<std::ptrdiff_t>(200, 2 * n_near(classes.middle())) && !is_too_close
             ? std::optional(classes)
             : std::nullopt;
}

double median_difference(const std::vector<float> &values, int order, double above) {
  std::vector<float> differences{0};
  for (std::size_t i = 2; i < values.size(); i += sampling_step(values))
    if (const float first = values[i] - values[i - 1]; values[i - 1] > above)
      differences.push_back(std::abs(order == 1 ? first : first - (values[i - 1] - values[i - 2])));
  return median_of(std::move(differences));
}

double step_across(const std::vector<float> &values, double level) {
  double sum = 0;
  double count = 1e-300;
  for (std::size_t i = 1; i < values.size(); ++i)
    if ((values[i] < level) != (values[i - 1] < level)) {
      sum += std::abs(values[i] - values[i - 1]);
      ++count;
    }
  return sum / count;
}

std::size_t remove_hot_pixels(Grid<float> &voxels) {
  const auto [lowest, highest] = robust_range(voxels);
  const std::size_t row = voxels.stride(1);
  std::size_t count = 0;
  for (std::size_t i = row; i + row < voxels.values.size() && highest > lowest; ++i) {
    float *v = &voxels.values[i];
    if (*v <= highest)
      continue;
    const std::array around{*(v - row), *(v - 1), v[1], v[row]};
    const float top = *std::max_element(around.begin(), around.end());
    // The neighbours of a real peak share in it.
    if (*v - top > std::max(highest, top) - lowest) {
      *v = std::accumulate(around.begin(), around.end(), 0.0F) / 4;
      ++count;
    }
  }
  return count;
}

void clip_outliers(Grid<float> &voxels) {
  const auto [lowest, highest] = robust_range(voxels);
  // The margin keeps the peak of a thin membrane.
  if (const float margin = highest - lowest; margin > 0)
    for (float &value : voxels.values)
      value = std::clamp(value, lowest - margin, highest + margin);
}

} // namespace surflow::surface_files
