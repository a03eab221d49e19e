#include "threshold.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "filter.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

/// With more distinct values than this, an image is not taken for one of labels.
constexpr std::size_t max_labels = 8;

/// Stops counting beyond max_labels.
std::size_t count_levels(const std::vector<float> &values) {
  std::vector<float> levels;
  for (const float value : values)
    if (std::find(levels.begin(), levels.end(), value) == levels.end()) {
      levels.push_back(value);
      if (levels.size() > max_labels)
        break;
    }
  return levels.size();
}

/// The typical values of the dark and the bright voxels.
struct Classes {
  double dark = 0;
  double bright = 0;
};

/// Otsu's method: the split of the histogram with the largest variance between the two classes.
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

/// The median size of the first or the second differences along x.
double median_difference(const std::vector<float> &values, int order) {
  std::vector<float> differences;
  for (std::size_t i = 2; i < values.size(); i += 1 + 2 * (values.size() / 1'000'000)) {
    const float first = values[i] - values[i - 1];
    differences.push_back(std::abs(order == 1 ? first : first - (values[i - 1] - values[i - 2])));
  }
  const auto median = differences.begin() + std::ptrdiff_t(differences.size() / 2);
  std::nth_element(differences.begin(), median, differences.end());
  return *median;
}

/// A sampled level set, such as a signed distance, slopes steadily through zero. A picture or a
/// phase field has two plateaus.
bool is_level_set(const Grid<float> &voxels, double least, double greatest) {
  const double slope = median_difference(voxels.values, 1);
  return least < 0 && 0 < greatest && slope > 2 * median_difference(voxels.values, 2) &&
         slope * voxels.shape[0] > 0.05 * (greatest - least);
}

/// Blurs until the noise is a small part of the contrast, since the contour would else be a sponge.
void suppress_noise(Grid<float> &voxels, Log &log) {
  const Classes classes = find_classes(voxels.values);
  // The second differences of white noise have a median size of 1.65 standard deviations.
  const double noise = median_difference(voxels.values, 2) / 1.65;
  const double excess = 20 * noise / (classes.bright - classes.dark);
  if (!(excess > 1))
    return;
  // A Gaussian of width w divides white noise by (2 √π w)^(3/2).
  const double width = std::clamp(std::pow(excess, 2.0 / 3) / (2 * std::sqrt(M_PI)), 0.7, 2.0);
  blur(voxels, width);
  log.info(
      concat("  The image is noisy: blurred it over ", std::round(10 * width) / 10, " voxels"));
}

bool edges_are_dark(const Grid<float> &voxels, double iso_value) {
  long votes = 0;
  for (unsigned axis = 0; axis < 3; ++axis)
    for (int edge = 0; edge < 4; ++edge) {
      Node node{};
      node[(axis + 1) % 3] = edge % 2 * (voxels.shape[(axis + 1) % 3] - 1);
      node[(axis + 2) % 3] = edge / 2 * (voxels.shape[(axis + 2) % 3] - 1);
      for (; node[axis] < voxels.shape[axis]; ++node[axis])
        votes += voxels[node] <= iso_value ? 1 : -1;
    }
  return votes >= 0;
}

} // namespace

bool threshold(Grid<float> &voxels, std::optional<double> iso_value, Log &log) {
  std::vector<float> &values = voxels.values;
  if (!std::all_of(values.begin(), values.end(),
                   [](float value) { return std::abs(value) < 1e37; }))
    throw InputError("some voxels are infinite or not a number. Give them the background's value.");
  const double least = *std::min_element(values.begin(), values.end());
  const double greatest = *std::max_element(values.begin(), values.end());
  if (least == greatest)
    throw InputError(
        concat("every voxel has the value ", least, ", so the image shows no object."));
  if (iso_value && !(least < *iso_value && *iso_value < greatest))
    throw InputError("Surface/Iso value",
                     concat("the voxels range from ", least, " to ", greatest,
                            ". Choose an iso value strictly between these, not ", *iso_value, "."));

  const std::size_t n_levels = count_levels(values);
  const bool is_mask = n_levels <= max_labels;
  if (!iso_value && is_level_set(voxels, least, greatest))
    iso_value = 0;
  if (!is_mask)
    suppress_noise(voxels, log);
  if (!iso_value) {
    const Classes classes = find_classes(values);
    iso_value = (classes.dark + classes.bright) / 2;
    if (is_mask && n_levels > 2)
      log.warn(concat("The image has ", n_levels, " distinct values, which were divided at ",
                      *iso_value, ". If they are labels, set Surface/Iso value."));
  }
  const bool is_bright = edges_are_dark(voxels, *iso_value);
  const double scale = (is_bright ? -1 : 1) / (greatest - least);
  for (float &value : values) {
    value = float(scale * (value - *iso_value));
    if (is_mask)
      value = value < 0 ? -1 : 1;
  }
  log.info(concat("  Read ", is_mask ? "a mask" : "an image", " of ", voxels.shape[0], " x ",
                  voxels.shape[1], " x ", voxels.shape[2], " voxels: the object is ",
                  is_bright ? "above " : "below ", *iso_value));
  return is_mask;
}

} // namespace surflow::surface_files
