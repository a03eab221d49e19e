#pragma once

#include <surflow/discretization/discretization.h>

namespace surflow {

/// Whether the force's formulas show that its curl is zero but for round-off. On a surface without
/// handles it is then a gradient, and drives no flow. Collective.
bool is_free_of_curl(const Coefficient &force, const Discretization &discretization);

} // namespace surflow
