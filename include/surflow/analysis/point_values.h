#pragma once

#include <surflow/formulation/flow.h>

namespace surflow {

struct PointValues {
  Point velocity{};
  double pressure = 0;
  double vorticity = 0;
};

/// The flow at a point of the exact surface, on all ranks. Collective.
PointValues values_at(const Discretization &discretization, const Flow &flow, const Point &point);

/// The maximum of |u_h|, between the nodes too. Collective.
double largest_speed(const Discretization &discretization, const Flow &flow);

/// How far a point of the reference cell lies outside it, in cell widths. Negative inside.
double distance_outside(const Point &reference, unsigned dim);

/// The flow at the first point of a probe.
PointValues values_at(const Flow &flow, const PointGroup &probe);

} // namespace surflow
