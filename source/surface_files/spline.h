#pragma once

#include "grid.h"

namespace surflow::surface_files {

/// Shapes and data are smoothed by a Gaussian with this standard deviation, in grid steps, and are
/// then pulled back to their input this often.
constexpr double smoothing_width = 1.5;
constexpr int n_corrections = 6;

/// Σ c(node) B(x - node), with the tensor product B of centred quintic B-splines. It has four
/// continuous derivatives everywhere: beyond their grid, the coefficients continue like a distance.
struct Spline {
  /// B reaches this far, and its variance along each axis is 1/2.
  static constexpr int reach = 3;

  Grid<double> coefficients;

  /// Sets derivatives[derivative_index] for all derivatives up to the order.
  template <unsigned order>
  void evaluate(const Point &point, double *derivatives) const;

  double value(const Point &point) const;
  Grid<float> values_at_nodes() const;

  /// The transpose of value(): adds amount · B(point - node) to each coefficient. The point must
  /// be well within the grid.
  void spread(const Point &point, double amount);

  template <class Channel>
  void transfer(Channel &channel) {
    channel(coefficients);
  }
};

} // namespace surflow::surface_files
