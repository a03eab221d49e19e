#pragma once

#include <surflow/flow/flow.h>

namespace surflow {

struct PointValues {
  Point velocity{};
  double pressure = 0;
  double vorticity = 0;
  std::vector<double> species = {};
};

/// The maximum of |u_h|, between the nodes too. It is sought in so many cells on each rank.
/// Collective.
double largest_speed(const Discretization &discretization, const Flow &flow,
                     std::size_t n_searched);

/// How far a point of the reference cell lies outside it, in cell widths. Negative inside.
double distance_outside(const Point &reference, unsigned dim);

/// The flow at the points of a probe, spare lanes included.
std::vector<PointValues> values_at(const Flow &flow, const PointGroup &probe);

/// The step in the reference cell that goes this far along each tangent, from point i of a probe.
Point reference_step(const PointGroup &probe, std::size_t i, double first, double second);

} // namespace surflow
