#pragma once

#include "grid.h"

#include <algorithm>
#include <string>

namespace surflow::surface_files {

struct Image {
  Grid<float> voxels;
  /// The centre of the first voxel, and the step to the next one along each axis of the grid.
  Point origin{};
  std::array<Point, 3> steps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  bool has_spacing = false;
  /// Of lengths. Empty if the file names none.
  std::string unit = {};

  bool empty() const { return voxels.values.empty(); }
  Point spacing() const { return {norm(steps[0]), norm(steps[1]), norm(steps[2])}; }
  double shortest_edge() const {
    return std::min({norm(steps[0]), norm(steps[1]), norm(steps[2])});
  }
  /// The size of a voxel along a unit vector.
  double edge_along(const Point &direction) const {
    return norm({dot(steps[0], direction), dot(steps[1], direction), dot(steps[2], direction)});
  }
  /// The area of a surface with this normal, for each voxel along it.
  double area_across(const Point &normal) const {
    return std::abs(dot(steps[0], cross(steps[1], steps[2]))) / edge_along(normal);
  }
  Point to_space(const Point &index) const {
    return origin + (index[0] * steps[0] + index[1] * steps[1] + index[2] * steps[2]);
  }
  Point to_index(const Point &point) const {
    const auto &[a, b, c] = steps;
    const Point x = (1 / dot(a, cross(b, c))) * (point - origin);
    return {dot(x, cross(b, c)), dot(x, cross(c, a)), dot(x, cross(a, b))};
  }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(voxels, origin, steps, has_spacing, unit);
  }
};

} // namespace surflow::surface_files
