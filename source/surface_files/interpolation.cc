#include "interpolation.h"

#include <algorithm>
#include <cmath>

namespace surflow::surface_files {
namespace {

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

/// The 4 × 4 × 4 voxels around a point, and the weights of their cubics.
struct Stencil {
  std::array<std::array<int, 4>, 3> nodes{};
  std::array<std::array<double, 4>, 3> weights{};

  Stencil(const Node &shape, const Point &index) {
    for (unsigned axis = 0; axis < 3; ++axis) {
      const double below = std::floor(index[axis]);
      const double t = index[axis] - below;
      for (int step = 0; step < 4; ++step)
        nodes[axis][step] = std::clamp(int(below) - 1 + step, 0, shape[axis] - 1);
      weights[axis] = {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                       -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
    }
  }

  template <class Value>
  double sum(const Value &value) const {
    double total = 0;
    for (int k = 0; k < 4; ++k)
      for (int j = 0; j < 4; ++j) {
        double row = 0;
        for (int i = 0; i < 4; ++i)
          row += weights[0][i] * value(Node{nodes[0][i], nodes[1][j], nodes[2][k]});
        total += weights[1][j] * weights[2][k] * row;
      }
    return total;
  }
};

double mean_of_known(const Grid<float> &voxels, const Stencil &stencil, const Point &index) {
  double sum = 0;
  double weights = 0;
  for_each_node({0, 0, 0}, {4, 4, 4}, [&](const Node &step) {
    const Node node{stencil.nodes[0][step[0]], stencil.nodes[1][step[1]],
                    stencil.nodes[2][step[2]]};
    if (const Point gap = position(node) - index;
        std::isfinite(voxels[node]) && dot(gap, gap) < 3) {
      const double weight = std::pow(1 - dot(gap, gap) / 3, 4);
      sum += weight * voxels[node];
      weights += weight;
    }
  });
  return sum / weights;
}

/// Whether the point lies within this many voxels of the outermost voxels' centres.
bool is_near(const Grid<float> &voxels, const Point &index, double margin) {
  for (unsigned axis = 0; axis < 3; ++axis)
    if (!(index[axis] > -margin && index[axis] < voxels.shape[axis] - 1 + margin))
      return false;
  return true;
}

double cubic_value(const Grid<float> &voxels, const Stencil &stencil) {
  const double value = stencil.sum([&](const Node &node) { return voxels[node]; });
  return std::isfinite(value) ? value
                              : stencil.sum([&](const Node &node) { return filled(voxels, node); });
}

} // namespace

double interpolate(const Image &image, const Point &point) {
  const Point index = image.to_index(point);
  if (!is_near(image.voxels, index, 1))
    return NAN;
  const Stencil stencil(image.voxels.shape, index);
  const double value = cubic_value(image.voxels, stencil);
  return std::isfinite(value) ? value : mean_of_known(image.voxels, stencil, index);
}

double interpolate_within(const Image &image, const Point &point) {
  const Point index = image.to_index(point);
  return is_near(image.voxels, index, 0)
             ? cubic_value(image.voxels, Stencil(image.voxels.shape, index))
             : NAN;
}

bool is_missing(const Image &image, const Point &point) {
  const Point index = image.to_index(point);
  Node nearest{};
  for (unsigned axis = 0; axis < 3; ++axis)
    nearest[axis] = int(std::clamp(std::round(index[axis]), 0.0, image.voxels.shape[axis] - 1.0));
  return !std::isfinite(filled(image.voxels, nearest));
}

} // namespace surflow::surface_files
