// A microscope blurs more along z than across, and so a uniform layer has a lower peak where it
// faces that way. The sum across the layer does not depend on the blur, up to terms of the order
// (width · curvature)². A fitted profile says only where to sum, and what the background is.

#include "stained_layer.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

/// A ray counts if it has values for this share of the layer.
constexpr double least_known_share = 0.5;
/// A neighbour that adds more than this share of the layer's height at its end may spoil the sum.
constexpr double largest_intrusion = 0.05;

/// Keeps only as much of a component's variation as stands out of its noise. From long lengths to
/// short ones, a fit to what is left is taken in the share by which its power exceeds that of
/// noise. So a uniform background is subtracted as one number, whose noise cannot look like a
/// pattern.
void shrink_noise(std::vector<Samples::One> &samples, unsigned component, const Box &box,
                  double shortest) {
  // Neighbouring patches share some voxels, and so their noise is larger than it seems.
  constexpr double noise_margin = 1.5;
  std::vector<Samples::One> rest = samples;
  for (Samples::One &sample : rest)
    sample.value = {sample.value[component]};
  const Point mean = mean_value(rest);
  for (Samples::One &sample : rest)
    sample.value -= mean;
  for (const double length : {8 * shortest, 4 * shortest, 2 * shortest, shortest}) {
    const SampleFit fit(rest, box, length);
    const FittedData smooth = fit.fit(1);
    const double leverage = fit.leverage(0);
    const double noise =
        noise_margin * leverage / (1 - leverage) * std::pow(misfit(rest, smooth), 2);
    const double power = std::pow(
        root_mean_square(rest, [&](const Samples::One &s) { return smooth.at(s.position); }), 2);
    if (power > noise && leverage < 1)
      for (Samples::One &sample : rest)
        sample.value -= (1 - noise / power) * smooth.at(sample.position);
  }
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i].value[component] -= rest[i].value[0];
}

/// The Gaussian stands in for the depths that have no values.
double ray_sum(const Image &image, const Ray &ray, const LayerProfile &layer) {
  const auto n =
      int(std::clamp(LayerProfile::extent * layer.width / image.shortest_edge(), 7.0, 30.0));
  const double step = LayerProfile::extent / (n + 0.5);
  double sum = 0;
  double known_share = 0;
  for (int i = -n; i <= n; ++i) {
    const double x = i * step;
    if (const double value = ray.value_at(image, layer.depth + x * layer.width);
        std::isfinite(value)) {
      sum += (value - layer.background(x)) * step * layer.width;
      known_share += LayerProfile::bell(x) * step / std::sqrt(2 * M_PI);
    }
  }
  return known_share > least_known_share ? sum / known_share : NAN;
}

} // namespace

std::optional<LayerField> locate_layer(const Image &image, const Rays &rays) {
  const DepthProfiles profiles(image, rays);
  const std::optional<LayerProfile> common = find_layer(profiles);
  if (!common)
    return {};
  const std::vector<std::optional<LayerProfile>> layers = fit_layer(profiles, *common);
  std::vector<Point> feet;
  std::vector<Samples::One> shapes;
  std::vector<Samples::One> levels;
  for (std::size_t p = 0; p < layers.size(); ++p)
    if (const std::optional<LayerProfile> &layer = layers[p]) {
      const DepthProfiles::Patch &patch = profiles.patches[p];
      shapes.push_back({patch.centre, patch.n_rays, {layer->depth, std::log(layer->width)}});
      levels.push_back(
          {patch.centre, patch.n_rays, {layer->inside, layer->outside, layer->height}});
    }
  const double height =
      root_mean_square(levels, [](const Samples::One &level) { return Point{level.value[2]}; });
  std::vector<Point> crowded;
  for (std::size_t p = 0; p < layers.size(); ++p)
    if (const std::optional<LayerProfile> &layer = layers[p];
        layer && layer->intrusion > largest_intrusion * std::max(height, std::abs(layer->height)))
      crowded.push_back(profiles.patches[p].centre);
  for (const Ray &ray : rays.all)
    feet.push_back(ray.foot);
  const Box box = box_around(feet, profiles.patch_size);
  constexpr double most_nodes = 5e5;
  const double length = std::max(profiles.patch_size, SampleFit::shortest_length(box, most_nodes));
  shrink_noise(shapes, 0, box, length);
  for (const unsigned side : {0, 1})
    shrink_noise(levels, side, box, length);
  return LayerField{SampleFit(shapes, box, length).fit(2), SampleFit(levels, box, length).fit(3),
                    crowded};
}

LayerProfile LayerField::at(const Point &point) const {
  const Point s = shape.at(point);
  const Point l = levels.at(point);
  return {s[0], std::exp(s[1]), l[0], l[1], l[2]};
}

std::optional<LayerSums> sum_across_layer(const Image &image, const Rays &rays) {
  const std::optional<LayerField> field = locate_layer(image, rays);
  if (!field)
    return {};
  LayerSums result;
  result.crowded = field->crowded;
  LayerProfile total;
  double weights = 0;
  double sums = 0;
  double peaks = 0;
  double n_known = 0;
  for (const Ray &ray : rays.all) {
    const LayerProfile layer = field->at(ray.foot);
    const double sum = result.values.emplace_back(ray_sum(image, ray, layer));
    const double peak = ray.value_at(image, layer.depth) - layer.background(0);
    if (std::isfinite(sum + peak)) {
      // The parts of a signal that has both signs must not cancel.
      const double sign = std::copysign(1.0, layer.height);
      sums += sign * sum;
      peaks += sign * peak;
      ++n_known;
      const double weight = layer.height * layer.height;
      weights += weight;
      total = {total.depth + weight * layer.depth, total.width + weight * layer.width,
               total.inside + layer.inside, total.outside + layer.outside};
    }
  }
  if (!(sums > 0 && peaks > 0))
    return {};
  result.unit_sum = sums / peaks;
  result.mean = {total.depth / weights, total.width / weights, total.inside / n_known,
                 total.outside / n_known, peaks / n_known};
  for (double &value : result.values)
    value /= result.unit_sum;
  return result;
}

} // namespace surflow::surface_files
