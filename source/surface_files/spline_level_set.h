#pragma once

#include <surflow/geometry/level_set.h>

#include "spline.h"

namespace surflow::surface_files {

/// Where a grid lies in space.
struct Frame {
  Point origin{};
  double spacing = 1;

  Point to_grid(const Point &point) const { return (1 / spacing) * (point - origin); }
  Point to_space(const Point &point) const { return origin + spacing * point; }
};

/// factor · spline((x - origin) / spacing)
class SplineFunction : public SmoothFunction {
public:
  SplineFunction(Spline spline, const Frame &frame, double factor)
      : spline(std::move(spline)), frame(frame), factor(factor) {}

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override;

  const Spline spline;
  const Frame frame;

private:
  template <unsigned order>
  void evaluate_up_to(const Point *points, std::size_t n, double *derivatives) const;

  double factor;
};

/// φ(x) = spacing · spline((x - origin) / spacing). Unless the coefficients near the border are
/// positive, `may_vanish` holds only within the grid.
class SplineLevelSet : public LevelSet {
public:
  SplineLevelSet(Spline spline, const Frame &frame);

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    function.evaluate(points, n, order, derivatives);
  }
  bool may_vanish(const Box &box) const override;
  bool is_surely_smooth() const override { return true; }

private:
  bool may_reach_zero(const Box &box, double sign, int n_splits) const;

  SplineFunction function;
  /// In grid coordinates: a box outside which the spline is positive, and bounds on its first and
  /// second derivatives within.
  Box core;
  Point max_slope{};
  std::array<Point, 3> max_hessian{};
};

} // namespace surflow::surface_files
