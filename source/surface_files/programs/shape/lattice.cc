#include "lattice.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

/// The step of the even lattice on which all the coordinates lie, or 0.
double lattice_step(std::vector<double> x) {
  std::sort(x.begin(), x.end());
  const double width = x.back() - x.front();
  // Marching cubes at a level off the middle leaves the vertices a little off the half steps.
  x.erase(std::unique(x.begin(), x.end(), [&](double a, double b) { return b - a < 1e-4 * width; }),
          x.end());
  double step = width;
  for (std::size_t i = 1; i < x.size(); ++i)
    step = std::min(step, x[i] - x[i - 1]);
  const double n_steps = std::round(width / step);
  step = width / n_steps;
  const bool is_even = std::all_of(x.begin(), x.end(), [&](double value) {
    return std::abs(std::remainder(value - x.front(), step)) < 0.03 * step;
  });
  return is_even && x.size() >= 6 && n_steps < 4 * double(x.size()) && n_steps < 2500 ? step : 0;
}

} // namespace

std::optional<std::array<Point, 3>> voxel_behind(const Mesh &mesh) {
  Point steps{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    std::vector<double> x;
    x.reserve(mesh.vertices.size());
    for (const Point &vertex : mesh.vertices)
      x.push_back(vertex[axis]);
    steps[axis] = lattice_step(std::move(x));
    if (steps[axis] == 0)
      return {};
  }
  // Marching cubes puts vertices at half steps, and its edges span up to two of them.
  Point longest{};
  mesh.for_each_triangle([&](const Triangle &t) {
    for (unsigned axis = 0; axis < 3; ++axis)
      longest[axis] = std::max(
          {longest[axis], std::abs(t[1][axis] - t[0][axis]), std::abs(t[2][axis] - t[0][axis])});
  });
  std::array<Point, 3> voxel{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (longest[axis] > 2.5 * steps[axis])
      return {};
    voxel[axis][axis] = longest[axis];
  }
  return voxel;
}

} // namespace surflow::surface_files
