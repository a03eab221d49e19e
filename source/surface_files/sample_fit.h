#pragma once

#include "helper.h"

namespace surflow::surface_files {

/// Fits splines to scattered values, with the filter that smooths a surface's shape.
class SampleFit {
public:
  /// The samples lie in the box.
  SampleFit(std::vector<Samples::One> given, const Box &box, double length);

  /// The shortest length whose grid has no more than this many nodes.
  static double shortest_length(const Box &box, double max_nodes);

  Spline fit(unsigned component) const;
  /// Whether samples lie within about two lengths of the point.
  bool covers(const Point &point) const;

  const Frame frame;

private:
  Node shape;
  /// In grid coordinates.
  std::vector<Samples::One> samples;
  Spline density;
  double typical_density = 0;
};

} // namespace surflow::surface_files
