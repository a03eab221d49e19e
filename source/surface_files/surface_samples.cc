#include "surface_samples.h"

#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>

#include "interpolation.h"
#include "stained_layer.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace surflow::surface_files {
namespace {

/// The centres of the cubes with the final edge that the surface may cut.
void add_cut_cubes(const LevelSet &level_set, const Point &center, double edge, double final_edge,
                   std::vector<Point> &centers) {
  const Point half = 0.5 * edge * Point{1, 1, 1};
  if (!level_set.may_vanish({center - half, center + half}))
    return;
  if (edge < 1.5 * final_edge)
    return centers.push_back(center);
  for_each_node({0, 0, 0}, {2, 2, 2}, [&](const Node &corner) {
    add_cut_cubes(level_set, center + 0.5 * (edge * position(corner) - half), edge / 2, final_edge,
                  centers);
  });
}

/// The mean of the known values along the normal, over a layer around the point.
double layer_mean(const Image &image, const Point &point, const Point &normal, double thickness) {
  const int n_depths = int(std::clamp(std::ceil(2 * thickness / image.shortest_edge()), 1.0, 50.0));
  double sum = 0;
  int n_known = 0;
  for (int depth = 0; depth < n_depths; ++depth) {
    const double height = thickness * ((depth + 0.5) / n_depths - 0.5);
    if (const double value = interpolate(image, point + height * normal); std::isfinite(value)) {
      sum += value;
      ++n_known;
    }
  }
  return n_known > 0 ? sum / n_known : NAN;
}

/// The share by which the mean size of those means changes if the surface moves by half a voxel.
double change_across(const Image &image, const Surface &surface, double thickness) {
  const std::vector<Point> points = points_on(surface, surface.size() / 16);
  const std::vector<Point> n = normals(*surface.geometry, points);
  // Sums over the surface, in which noise cancels: inside, on it and outside.
  Point sums{};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double half_voxel =
        0.5 / norm(image.to_index(points[i] + n[i]) - image.to_index(points[i]));
    // Beside a gap, the values come from half a voxel away already.
    const bool is_at_gap = is_missing(image, points[i] - half_voxel * n[i]) ||
                           is_missing(image, points[i] + half_voxel * n[i]);
    const Point shift = (is_at_gap ? 2 : 1) * half_voxel * n[i];
    const auto size_at = [&](const Point &x) {
      return std::abs(layer_mean(image, x, n[i], thickness));
    };
    const Point sizes{size_at(points[i] - shift), size_at(points[i]), size_at(points[i] + shift)};
    if (std::isfinite(norm(sizes)))
      sums += sizes;
  }
  const double change = std::max(std::abs(sums[0] - sums[1]), std::abs(sums[2] - sums[1]));
  return change > 0 ? change / std::max({sums[0], sums[1], sums[2]}) : 0;
}

/// Neither the voxels nor the surface's place are then precise enough to give the values on it.
void check_change_across(const Image &image, const Surface &surface, const DataSettings &settings,
                         Log &log) {
  constexpr double largest_change = 0.1;
  const double change = change_across(image, surface, settings.thickness.value_or(0));
  if (!(change > largest_change))
    return;
  const std::string entry = "Data " + settings.name + "/Thickness";
  log.warn("data-thin-layer", settings.name,
           concat("The data '", settings.name, "' change by ", std::lround(100 * change),
                  "% within a voxel of the surface, so their values on it may be off by as much. ",
                  settings.thickness
                      ? "For a thin layer, remove " + entry + " to sum across all of it."
                      : "They show no layer with a background on both sides. Set " + entry +
                            " to take their mean over a depth."));
}

Rays rays_on(const Surface &surface, double spacing) {
  const std::vector<Point> feet = points_on(surface, spacing);
  const std::vector<Point> n = normals(*surface.geometry, feet);
  Rays rays{{}, spacing, surface.size()};
  for (std::size_t i = 0; i < feet.size(); ++i)
    rays.all.push_back({feet[i], n[i]});
  const auto level_set = [&](const Point &point) {
    double value = 0;
    if (surface.box.meets({point, point}))
      surface.geometry->evaluate(&point, 1, 0, &value);
    return value;
  };
  rays.limit_reach(level_set, std::max(spacing, surface.min_thickness));
  return rays;
}

void report_layer(const LayerSums &sums, const std::string &name, Log &log) {
  const LayerProfile &layer = sums.mean;
  // The width of a Gaussian at half its height is this many standard deviations.
  constexpr double full_width = 2.355;
  log.info(concat(std::setprecision(3), "  Data ", name, ": summed across a layer that is ",
                  full_width * layer.width, " wide at half its height and lies ",
                  std::abs(layer.depth), layer.depth < 0 ? " inside" : " outside",
                  " the surface, less a background of ", layer.inside, " inside and ",
                  layer.outside, " outside. A value of 1 is a sum of ", sums.unit_sum));
  if (!sums.crowded.empty())
    log.warn("data-crowded", name,
             concat("In the data '", name,
                    "', something bright or dark lies within the blur of the layer, as near ",
                    to_string(sums.crowded[sums.crowded.size() / 2]),
                    ". It may be a nucleus or another cell, and is hard to tell from the layer's "
                    "own pattern."));
}

/// The area over which the noise of one voxel spreads, on average over these normals.
double noise_area(const Image &image, const std::vector<Ray> &rays) {
  // A cubic lowers the variance of white noise by 0.79 along each of the surface's two directions,
  // and spreads it further by as much.
  constexpr double spreading = 1.6;
  double sum = 0;
  for (const Ray &ray : rays)
    sum += image.area_across(ray.normal);
  return spreading * sum / double(rays.size());
}

} // namespace

std::vector<Point> points_on(const Surface &surface, double spacing) {
  const double edge = spacing * std::exp2(std::ceil(std::log2(surface.box.diameter() / spacing)));
  std::vector<Point> centers;
  add_cut_cubes(surface.level_set(), surface.box.center(), edge, spacing, centers);
  std::vector<Point> feet = centers;
  for (const std::size_t failed : surface.geometry->try_to_project(surface.size(), feet))
    feet[failed][0] = HUGE_VAL;
  // The centres within a layer as thick as a cube are equally dense whatever the normal.
  std::vector<Point> points;
  for (std::size_t i = 0; i < feet.size(); ++i)
    if (norm(feet[i] - centers[i]) <= 0.5 * spacing && surface.box.meets({feet[i], feet[i]}) &&
        surface.rims.enclose(feet[i]))
      points.push_back(feet[i]);
  return points;
}

NoisySamples image_samples(const Image &image, const Surface &surface, const DataSettings &settings,
                           Log &log) {
  constexpr double most_points = 1e5;
  // The voxels and the surface's curvature leave errors of about this share in a layer's sums.
  constexpr double layer_precision = 0.005;
  const Point voxel = image.spacing();
  const double spacing =
      std::min(std::max(image.shortest_edge(), std::sqrt(surface.area() / most_points)),
               surface.size() / 16);
  const Rays rays = rays_on(surface, spacing);
  const std::optional<LayerSums> layer =
      settings.thickness ? std::nullopt : sum_across_layer(image, rays);

  NoisySamples result{{{}, 1, std::max(spacing, std::cbrt(voxel[0] * voxel[1] * voxel[2]))},
                      noise_area(image, rays.all),
                      layer ? layer_precision * layer->mean.height : 0};
  for (std::size_t i = 0; i < rays.all.size(); ++i) {
    const Ray &ray = rays.all[i];
    const double value =
        layer ? layer->values[i]
              : layer_mean(image, ray.foot, ray.normal, settings.thickness.value_or(0));
    result.samples.all.push_back({ray.foot, spacing * spacing, {value}});
  }
  if (layer)
    report_layer(*layer, settings.name, log);
  else
    check_change_across(image, surface, settings, log);
  return result;
}

} // namespace surflow::surface_files
