#pragma once

#include <surflow/analysis/cell_search.h>
#include <surflow/analysis/point_values.h>

namespace surflow {

/// Throws InputError if a point lies so far from the surface that it must have another unit or
/// origin. The entry may be empty.
void require_near(const Surface &surface, const std::vector<Point> &points,
                  const std::string &entry = "");

/// Points of the exact surface, each with the cell that holds it. All ranks give the same points
/// and get all values. The functions are collective.
class LocatedPoints {
public:
  LocatedPoints(const Discretization &discretization, std::vector<Point> points);

  std::vector<PointValues> values_of(const Flow &flow) const;
  /// The components of each point lie side by side.
  std::vector<double> values_of(const NodalField &field) const;
  /// The transpose of that: Σ values · v(point) for each basis function v.
  Vector load(const Space &space, const std::vector<double> &values) const;

  const std::vector<Point> positions;

private:
  Communicator communicator;
  /// Those of this rank.
  std::vector<PointsInCell> cells;
};

} // namespace surflow
