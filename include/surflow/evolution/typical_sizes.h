#pragma once

#include <surflow/evolution/coupled_equations.h>

namespace surflow {

/// About the L² norm of the velocity that the model's forces drive within this time. Collective.
double driven_speed(const Discretization &discretization, const Model &model, double duration);

/// Norms that the parts of a state may be expected to reach, before any step is taken. An error far
/// below these does not matter, even while a part is still zero. Collective.
ByPart typical_sizes(const Discretization &discretization, const Scenario &scenario,
                     const std::vector<double> &times, double end);

} // namespace surflow
