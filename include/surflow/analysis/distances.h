#pragma once

#include <surflow/flow/flow.h>

// How far two solutions on one mesh are apart. Both functions are collective.

namespace surflow {

/// Returns the map from the reference cells to the discrete surface.
NodalField position_field(const Discretization &discretization);

/// Returns the L² norms of the differences between the velocities, and then between each species.
/// The first flow lies on a surface of a lower degree, which has these positions.
std::vector<double> distances(const Flow &flow, const NodalField &positions,
                              const Discretization &finer, const Flow &better);

} // namespace surflow
