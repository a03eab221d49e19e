// Generalised cross-validation: if a fit leaves the mean square r² of its own samples, and their
// leverage is h, then it would miss new samples by r² / (1 - h)². Unlike hiding some samples from
// the fit, that uses them all, and so its minimum hardly moves with the noise.

#include "smoothing_length.h"

#include "sample_fit.h"

#include <algorithm>
#include <tuple>

namespace surflow::surface_files {
namespace {

/// Each length that is tried is shorter than the last by this factor.
constexpr double length_ratio = 1.4;
/// The best predictor gives up details that are just as strong as the noise, and so it flattens
/// narrow peaks. This share of its length keeps them, for a quarter more noise.
constexpr double peak_keeping_share = 0.8;
/// A fit is good enough if it leaves this share of the values' standard deviation.
constexpr double negligible_share = 0.003;
/// Beyond this, the fit all but passes through the samples, and says nothing of their noise.
constexpr double largest_leverage = 0.7;
/// Among a million values with Gaussian noise, none is off by this many standard deviations.
constexpr double peak_over_noise = 6;
/// The squared error falls below this share from one length to the next if a peak is real. That of
/// a faulty value stays.
constexpr double clear_gain = 0.8;

/// A mesh that lists a vertex once for each face has not measured it several times.
std::vector<Samples::One> without_repeats(std::vector<Samples::One> samples) {
  const auto key = [](const Samples::One &s) {
    return std::tie(s.position.entries, s.value.entries);
  };
  std::sort(samples.begin(), samples.end(),
            [&](const Samples::One &a, const Samples::One &b) { return key(a) < key(b); });
  std::vector<Samples::One> distinct;
  for (const Samples::One &sample : samples)
    if (!distinct.empty() && key(distinct.back()) == key(sample))
      distinct.back().weight += sample.weight;
    else
      distinct.push_back(sample);
  return distinct;
}

/// The place of the least error, between the entries: a parabola passes through the nearest three.
double place_of_minimum(const std::vector<double> &errors) {
  const std::size_t i = std::min_element(errors.begin(), errors.end()) - errors.begin();
  if (i == 0 || i + 1 == errors.size())
    return double(i);
  const double before = errors[i - 1] - errors[i];
  const double after = errors[i + 1] - errors[i];
  return double(i) + 0.5 * (before - after) / (before + after);
}

} // namespace

double automatic_length(const NoisySamples &given, const Surface &surface) {
  const std::vector<Samples::One> samples = without_repeats(given.samples.all);
  const double spacing = given.samples.spacing;
  double shortest =
      std::max({spacing, surface.size() / 32, SampleFit::shortest_length(surface.box, 2e6)});
  const double shortest_for_peak =
      std::max(spacing, SampleFit::shortest_length(surface.box, SampleFit::most_nodes));
  const double longest = std::max(shortest, surface.size() / 3);
  const double good_enough =
      std::max(given.precision, negligible_share * standard_deviation(samples));
  // A narrow peak shows no gain until the length comes near its width, so all lengths are tried.
  std::vector<double> errors;
  for (double length = longest; length >= shortest; length /= length_ratio) {
    const SampleFit fit(samples, surface.box, length);
    const double leverage = fit.leverage(given.noise_area);
    if (leverage > largest_leverage && !errors.empty())
      break;
    const FittedData data = fit.fit(given.samples.n_components);
    const double rest = misfit(samples, data);
    const double error = rest / (1 - std::min(leverage, largest_leverage));
    if (error <= good_enough)
      return length;
    // Shorter lengths cost much, and so are tried only while they clearly restore a peak.
    if (length / length_ratio < shortest && !errors.empty() &&
        error * error < clear_gain * errors.back() &&
        largest_misfit(samples, data).second > peak_over_noise * rest)
      shortest = std::max(shortest_for_peak, length / length_ratio);
    errors.push_back(error * error);
  }
  return std::max(shortest,
                  peak_keeping_share * longest / std::pow(length_ratio, place_of_minimum(errors)));
}

} // namespace surflow::surface_files
