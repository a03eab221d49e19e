#pragma once

#include <surflow/evolution/coupled_equations.h>
#include <surflow/evolution/schedule.h>

namespace surflow {

/// About the L² norm of the velocity that the model's forces drive within this time. Collective.
double driven_speed(const Discretization &discretization, const Model &model, double duration);

/// Norms that forces and sources may be expected to give the parts of a state. An error far
/// below these does not matter, even while a part is still zero. Collective.
ByPart typical_sizes(const Discretization &discretization, const Scenario &scenario,
                     const Schedule &schedule, double end);

/// About the L² norm of the given velocities within the first layer of nodes along their rims.
/// Collective.
double speed_at_rims(const Discretization &discretization, const Model &model);

} // namespace surflow
