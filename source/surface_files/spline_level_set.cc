#include "spline_level_set.h"

#include <surflow/base/host.h>

#include <algorithm>
#include <utility>

namespace surflow::surface_files {

SplineLevelSet::SplineLevelSet(Spline spline, const Frame &frame)
    : function(std::move(spline), frame, frame.spacing) {
  const Grid<double> &grid = function.spline.coefficients;
  core = {position(grid.shape), {}};
  // The spline is a weighted mean of its coefficients, and its derivatives of their differences.
  grid.for_each([&](const Node &node) {
    const double *c = &grid[node];
    for (unsigned a = 0; a < 3; ++a) {
      if (*c <= 0) {
        core.lower[a] = std::min<double>(core.lower[a], node[a] - Spline::reach);
        core.upper[a] = std::max<double>(core.upper[a], node[a] + Spline::reach);
      }
      if (node[a] + 1 == grid.shape[a])
        continue;
      const std::size_t i = grid.stride(a);
      max_slope[a] = std::max(max_slope[a], std::abs(c[i] - c[0]));
      for (unsigned b = 0; b < 3; ++b)
        if (const std::size_t j = grid.stride(b); node[b] + (a == b ? 2 : 1) < grid.shape[b])
          max_hessian[a][b] = std::max(max_hessian[a][b], std::abs(c[i + j] - c[i] - c[j] + c[0]));
    }
  });
}

template <unsigned order>
void SplineFunction::evaluate_up_to(const Point *points, std::size_t n, double *derivatives) const {
  std::array<double, n_derivatives(order)> scales{};
  double scale = factor;
  for (unsigned degree = 0, i = 0; degree <= order; ++degree, scale /= frame.spacing)
    for (; i < n_derivatives(degree); ++i)
      scales[i] = scale;
  std::array<double, n_derivatives(order)> on_grid{};
  for (std::size_t point = 0; point < n; ++point) {
    spline.evaluate<order>(frame.to_grid(points[point]), on_grid.data());
    for (unsigned i = 0; i < on_grid.size(); ++i)
      derivatives[i * n + point] = scales[i] * on_grid[i];
  }
}

void SplineFunction::evaluate(const Point *points, std::size_t n, unsigned order,
                              double *derivatives) const {
  static constexpr std::array<decltype(&SplineFunction::evaluate_up_to<0>), max_level_set_order + 1>
      by_order{&SplineFunction::evaluate_up_to<0>, &SplineFunction::evaluate_up_to<1>,
               &SplineFunction::evaluate_up_to<2>, &SplineFunction::evaluate_up_to<3>,
               &SplineFunction::evaluate_up_to<4>};
  check_interruption();
  (this->*by_order.at(order))(points, n, derivatives);
}

bool SplineLevelSet::may_vanish(const Box &box) const {
  Box part{function.frame.to_grid(box.lower), function.frame.to_grid(box.upper)};
  for (unsigned axis = 0; axis < 3; ++axis) {
    part.lower[axis] = std::max(part.lower[axis], core.lower[axis]);
    part.upper[axis] = std::min(part.upper[axis], core.upper[axis]);
    if (part.lower[axis] > part.upper[axis])
      return false;
  }
  return may_reach_zero(part, function.spline.value(part.center()) < 0 ? -1 : 1, 12);
}

/// Taylor's bound about the centre, on halves of the box for as long as its remainder decides.
bool SplineLevelSet::may_reach_zero(const Box &box, double sign, int n_splits) const {
  std::array<double, 4> jet{};
  function.spline.evaluate<1>(box.center(), jet.data());
  const Point half = 0.5 * (box.upper - box.lower);
  const double height = sign * jet[0] - 1e-9;
  double linear = 0;
  double remainder = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    linear += std::abs(jet[1 + axis]) * half[axis];
    remainder += 0.5 * half[axis] * dot(max_hessian[axis], half);
  }
  if (height > std::min(linear + remainder, dot(max_slope, half)))
    return false;
  if (height <= 0 || height < linear - remainder || remainder < 0.1 * linear || n_splits == 0)
    return true;
  const unsigned axis =
      std::max_element(half.entries.begin(), half.entries.end()) - half.entries.begin();
  Box nearer = box;
  Box farther = box;
  nearer.upper[axis] = farther.lower[axis] = box.center()[axis];
  if (sign * jet[1 + axis] < 0)
    std::swap(nearer, farther);
  return may_reach_zero(nearer, sign, n_splits - 1) || may_reach_zero(farther, sign, n_splits - 1);
}

} // namespace surflow::surface_files
