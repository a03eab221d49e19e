#pragma once

#include <surflow/flow/flow.h>

// What rims add to the estimate of a flow's error. All functions are collective.

namespace surflow {

/// For each cell: 1 far from all these points, and near one the square of the distance in a
/// quarter of the surface's size.
std::vector<double> weights_off(const std::vector<Point> &points,
                                const Discretization &discretization);

/// For each cell: 1 if it lies in a corner of a rim, and else 0.
std::vector<double> in_corners(const Discretization &discretization);

/// For each cell, the error in the velocity's L² norm that the rule along its rim causes by missing
/// a peak or a jump of the data. `mobility` is the error that a unit force would cause.
std::vector<double> missed_at_rims(const Discretization &discretization, const Model &model,
                                   double mobility);

/// For each named rim, the differences in "flux", "force" and "torque" and the share of them that
/// missed data may change, times the factor.
std::vector<std::map<std::string, double>> load_errors(const Flow &flow, const Flow &better,
                                                       double factor, double missed_share);

} // namespace surflow
