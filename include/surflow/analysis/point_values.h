#pragma once

#include <surflow/formulation/flow.h>

namespace surflow {

struct PointValues {
  Point velocity{};
  double pressure = 0;
  double vorticity = 0;
  std::vector<double> species = {};
};

/// A point of the exact surface, with the cell that holds it. Its functions are collective.
class LocatedPoint {
public:
  LocatedPoint(const Discretization &discretization, const Point &position);

  /// On all ranks.
  PointValues values_of(const Flow &flow) const;

  Point position;

private:
  Communicator communicator;
  /// On one rank.
  std::optional<PointGroup> probe;
};

/// The maximum of |u_h|, between the nodes too. It is sought in so many cells on each rank.
/// Collective.
double largest_speed(const Discretization &discretization, const Flow &flow,
                     std::size_t n_searched);

/// How far a point of the reference cell lies outside it, in cell widths. Negative inside.
double distance_outside(const Point &reference, unsigned dim);

/// The flow at the first point of a probe.
PointValues values_at(const Flow &flow, const PointGroup &probe);

} // namespace surflow
