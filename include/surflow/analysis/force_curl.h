#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/model/model.h>

namespace surflow {

/// Whether the formulas show that the curl of the force, with that of the stress's divergence, is
/// zero but for round-off. On a surface without handles it is then a gradient, and drives no flow.
/// Collective.
bool is_free_of_curl(const Model &model, const Discretization &discretization);

} // namespace surflow
