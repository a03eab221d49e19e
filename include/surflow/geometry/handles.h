#pragma once

#include <surflow/geometry/level_set.h>
#include <surflow/geometry/point_tree.h>

namespace surflow {

/// The ways round the handles of a closed surface, two for each. Each way has a phase: a slowly
/// varying angle, counted in turns, that comes back changed by a whole number after a closed path.
/// No sum of them does so after every path, so their gradients are no gradient of any one function.
class Handles {
public:
  /// From the phases at points all over the surface, those of each point in a row.
  Handles(std::vector<Point> given_points, std::vector<double> given_phases,
          std::shared_ptr<const Geometry> function);

  const std::vector<Point> points;
  const std::vector<double> phases;
  const unsigned n_ways;

  /// The nearest of the points that lies on the same sheet, for a place near the surface.
  unsigned point_near(const Point &place) const;

private:
  std::shared_ptr<const Geometry> geometry;
  std::vector<Point> point_normals;
  PointTree tree;
  /// Settles ties, so that round-off does not.
  Point nudge;
};

} // namespace surflow
