#include "surface_samples.h"

#include <surflow/geometry/local_shape.h>

#include <algorithm>
#include <cmath>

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

/// A missing voxel gets the cubic through its four neighbours along the axis that bends least.
double filled(const Grid<float> &voxels, const Node &node) {
  double value = voxels[node];
  if (std::isfinite(value))
    return value;
  double least_bend = HUGE_VAL;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (node[axis] < 2 || node[axis] + 2 >= voxels.shape[axis])
      continue;
    const auto at = [&](int step) -> double {
      Node other = node;
      other[axis] += step;
      return voxels[other];
    };
    const double near = at(-1) + at(1);
    const double far = at(-2) + at(2);
    if (const double bend = std::abs(near - far); bend < least_bend) {
      least_bend = bend;
      value = (4 * near - far) / 6;
    }
  }
  return value;
}

/// Cubic along each axis: linear interpolation would lower the peak of a thin membrane. Beside
/// larger gaps, the mean of the known voxels, weighted by nearness. Not a number beyond them all.
double interpolate(const Grid<float> &voxels, const Point &index) {
  Node first{};
  std::array<std::array<double, 4>, 3> weights{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (!(index[axis] > -1 && index[axis] < voxels.shape[axis]))
      return NAN;
    first[axis] = int(std::floor(index[axis])) - 1;
    const double t = index[axis] - std::floor(index[axis]);
    weights[axis] = {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                     -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  }
  double sum = 0;
  double known_sum = 0;
  double known_weight = 0;
  for_each_node({0, 0, 0}, {4, 4, 4}, [&](const Node &step) {
    Node node{};
    for (unsigned axis = 0; axis < 3; ++axis)
      node[axis] = std::clamp(first[axis] + step[axis], 0, voxels.shape[axis] - 1);
    sum += weights[0][step[0]] * weights[1][step[1]] * weights[2][step[2]] * filled(voxels, node);
    if (const Point gap = position(node) - index;
        std::isfinite(voxels[node]) && dot(gap, gap) < 3) {
      const double weight = std::pow(1 - dot(gap, gap) / 3, 4);
      known_sum += weight * voxels[node];
      known_weight += weight;
    }
  });
  return std::isfinite(sum) ? sum : known_sum / known_weight;
}

/// The mean of the known values along the normal, over a layer around the point.
double layer_mean(const Image &image, const Point &point, const Point &normal, double thickness) {
  const Point voxel = image.spacing();
  const double finest = std::min({voxel[0], voxel[1], voxel[2]});
  const int n_depths = int(std::clamp(std::ceil(2 * thickness / finest), 1.0, 50.0));
  double sum = 0;
  int n_known = 0;
  for (int depth = 0; depth < n_depths; ++depth) {
    const double height = thickness * ((depth + 0.5) / n_depths - 0.5);
    if (const double value = interpolate(image.voxels, image.to_index(point + height * normal));
        std::isfinite(value)) {
      sum += value;
      ++n_known;
    }
  }
  return n_known > 0 ? sum / n_known : NAN;
}

bool is_missing(const Image &image, const Point &point) {
  const Point index = image.to_index(point);
  Node nearest{};
  for (unsigned axis = 0; axis < 3; ++axis)
    nearest[axis] = int(std::clamp(std::round(index[axis]), 0.0, image.voxels.shape[axis] - 1.0));
  return !std::isfinite(filled(image.voxels, nearest));
}

} // namespace

std::vector<Point> points_on(const Surface &surface, double spacing) {
  const double edge = spacing * std::exp2(std::ceil(std::log2(surface.box.diameter() / spacing)));
  std::vector<Point> centers;
  add_cut_cubes(*surface.level_set, surface.box.center(), edge, spacing, centers);
  std::vector<Point> feet = centers;
  for (const std::size_t failed : try_to_project(*surface.level_set, surface.size(), feet))
    feet[failed][0] = HUGE_VAL;
  // The centres within a layer as thick as a cube are equally dense whatever the normal.
  std::vector<Point> points;
  for (std::size_t i = 0; i < feet.size(); ++i)
    if (norm(feet[i] - centers[i]) <= 0.5 * spacing && surface.box.meets({feet[i], feet[i]}) &&
        surface.rims.enclose(feet[i]))
      points.push_back(feet[i]);
  return points;
}

Samples image_samples(const Image &image, const Surface &surface, double thickness) {
  constexpr double most_points = 1e5;
  const Point voxel = image.spacing();
  const double finest = std::min({voxel[0], voxel[1], voxel[2]});
  const double spacing =
      std::clamp(finest, std::sqrt(surface.area() / most_points), surface.size() / 16);
  const std::vector<Point> points = points_on(surface, spacing);
  const std::vector<Point> n = normals(*surface.level_set, points);

  Samples samples{{}, 1, std::max(spacing, std::cbrt(voxel[0] * voxel[1] * voxel[2]))};
  for (std::size_t i = 0; i < points.size(); ++i)
    samples.all.push_back(
        {points[i], spacing * spacing, {layer_mean(image, points[i], n[i], thickness)}});
  return samples;
}

double change_across(const Image &image, const Surface &surface, double thickness) {
  const std::vector<Point> points = points_on(surface, surface.size() / 16);
  const std::vector<Point> n = normals(*surface.level_set, points);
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

} // namespace surflow::surface_files
