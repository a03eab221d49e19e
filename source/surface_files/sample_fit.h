#pragma once

#include "helper.h"

namespace surflow::surface_files {

/// A scalar or a vector, as smooth functions.
struct FittedData {
  Frame frame;
  std::vector<Spline> components;

  Point at(const Point &point) const {
    Point value{};
    for (unsigned c = 0; c < components.size(); ++c)
      value[c] = components[c].value(frame.to_grid(point));
    return value;
  }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(frame, components);
  }
};

/// Fits splines to scattered values, with the filter that smooths a surface's shape.
class SampleFit {
public:
  /// A grid of this size takes 160 MB, and a fit needs four of them.
  static constexpr double most_nodes = 20e6;

  /// The samples lie in the box.
  SampleFit(std::vector<Samples::One> given, const Box &box, double length);

  /// The shortest length whose grid has no more than this many nodes.
  static double shortest_length(const Box &box, double max_nodes);

  FittedData fit(unsigned n_components) const;
  /// Whether samples lie within about two lengths of the point.
  bool covers(const Point &point) const;
  /// The mean share that a sample's own noise has in the fit at its place, if samples within this
  /// area have the same noise.
  double leverage(double noise_area) const;

  const Frame frame;

private:
  Spline fit_component(unsigned component) const;

  Node shape;
  /// In grid coordinates.
  std::vector<Samples::One> samples;
  Spline density;
  double typical_density = 0;
};

/// The root mean square of vector(sample), by the samples' weights.
template <class Vector>
double root_mean_square(const std::vector<Samples::One> &samples, const Vector &vector) {
  double squares = 0;
  double weights = 0;
  for (const Samples::One &sample : samples) {
    const Point own = vector(sample);
    squares += sample.weight * dot(own, own);
    weights += sample.weight;
  }
  return std::sqrt(squares / weights);
}

/// The root mean square of what the fit leaves of the values.
double misfit(const std::vector<Samples::One> &samples, const FittedData &data);
/// The place of the largest difference between a value and the fit, and that difference.
std::pair<const Samples::One *, double> largest_misfit(const std::vector<Samples::One> &samples,
                                                       const FittedData &data);
Point mean_value(const std::vector<Samples::One> &samples);
double standard_deviation(const std::vector<Samples::One> &samples);

} // namespace surflow::surface_files
