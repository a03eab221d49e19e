// With a Gaussian G, the weighted mean G * (w v) / G * w of the values v is smooth, and constant
// across the surface. Repeating that on what is left of the values gives the filter
// 1 - (1 - G)^(n+1), which keeps long waves at their full height.

#include "sample_fit.h"

#include "spreading.h"

namespace surflow::surface_files {
namespace {

/// In grid steps. The splines' stencils and the blur's tails need the room.
constexpr int margin = 2 * Spline::reach;

Point grid_sizes(const Box &box, double length) {
  Point sizes{};
  for (unsigned axis = 0; axis < 3; ++axis)
    sizes[axis] =
        2 * margin + 1 + std::ceil((box.upper[axis] - box.lower[axis]) * smoothing_width / length);
  return sizes;
}

} // namespace

double SampleFit::shortest_length(const Box &box, double max_nodes) {
  for (double length = box.diameter();; length /= 1.02)
    if (const Point sizes = grid_sizes(box, length / 1.02);
        sizes[0] * sizes[1] * sizes[2] > max_nodes)
      return length;
}

SampleFit::SampleFit(std::vector<Samples::One> given, const Box &box, double length)
    : frame{box.center() -
                0.5 * length / smoothing_width * (grid_sizes(box, length) - Point{1, 1, 1}),
            length / smoothing_width},
      shape(), samples(std::move(given)) {
  const Point sizes = grid_sizes(box, length);
  shape = {int(sizes[0]), int(sizes[1]), int(sizes[2])};
  for (Samples::One &sample : samples)
    sample.position = frame.to_grid(sample.position);
  density = blurred(samples, shape, [](const Samples::One &) { return 1.0; });
  for (const Samples::One &sample : samples)
    typical_density += density.value(sample.position) / double(samples.size());
}

FittedData SampleFit::fit(unsigned n_components) const {
  FittedData data{frame, {}};
  for (unsigned c = 0; c < n_components; ++c)
    data.components.push_back(fit_component(c));
  return data;
}

Spline SampleFit::fit_component(unsigned component) const {
  const std::vector<double> &weights = density.coefficients.values;
  const double mean = mean_value(samples)[component];
  // Where there are no samples, the values fade to their mean.
  const double least_weight = 1e-6 * typical_density;
  Spline spline{Grid<double>(shape, mean)};
  for (int pass = 0; pass <= n_corrections; ++pass) {
    const Spline rest = blurred(samples, shape, [&](const Samples::One &sample) {
      return sample.value[component] - spline.value(sample.position);
    });
    for (std::size_t node = 0; node < weights.size(); ++node)
      spline.coefficients.values[node] +=
          rest.coefficients.values[node] / (weights[node] + least_weight);
  }
  return spline;
}

double SampleFit::leverage(double noise_area) const {
  // On a surface, the kernel of 1 - (1 - G)^(n+1) is 1 + 1/2 + ... + 1/(n+1) times as high as G's.
  double height = 0;
  for (int pass = 0; pass <= n_corrections; ++pass)
    height += std::pow(2 * M_PI * smoothing_width * smoothing_width, -1.5) / (pass + 1);
  double sum = 0;
  double area = 0;
  for (const Samples::One &sample : samples) {
    sum += sample.weight * std::max(sample.weight, noise_area) / density.value(sample.position);
    area += sample.weight;
  }
  return height * sum / area;
}

bool SampleFit::covers(const Point &point) const {
  return density.value(frame.to_grid(point)) > 0.02 * typical_density;
}

double misfit(const std::vector<Samples::One> &samples, const FittedData &data) {
  return root_mean_square(
      samples, [&](const Samples::One &sample) { return sample.value - data.at(sample.position); });
}

std::pair<const Samples::One *, double> largest_misfit(const std::vector<Samples::One> &samples,
                                                       const FittedData &data) {
  std::pair largest{samples.data(), 0.0};
  for (const Samples::One &sample : samples)
    if (const double own = norm(sample.value - data.at(sample.position)); own > largest.second)
      largest = {&sample, own};
  return largest;
}

Point mean_value(const std::vector<Samples::One> &samples) {
  Point sum{};
  double weights = 0;
  for (const Samples::One &sample : samples) {
    sum += sample.weight * sample.value;
    weights += sample.weight;
  }
  return (1 / weights) * sum;
}

double standard_deviation(const std::vector<Samples::One> &samples) {
  const Point mean = mean_value(samples);
  return root_mean_square(samples, [&](const Samples::One &sample) { return sample.value - mean; });
}

} // namespace surflow::surface_files
