#pragma once

#include <surflow/discretization/discrete_form.h>

#include <vector>

namespace surflow {

/// For each cut cube, the lower triangle of the global matrix on that cube's unknowns: its own
/// matrix, and what its neighbours add. Constrained unknowns get the identity. The form is
/// symmetric and has one field. Collective.
std::vector<std::vector<float>> cell_blocks(const DiscreteForm<double> &form);

} // namespace surflow
