#pragma once

#include <surflow/discretization/discrete_form.h>

#include <vector>

namespace surflow {

/// The nodes of a cube's block, as local indices of their first unknowns: the cube's own, with
/// masters in the places of hanging ones. A hanging node stays where no master is left.
std::vector<unsigned> block_nodes(const Space &space, unsigned cell);

/// For each cut cube, the lower triangle of the global matrix on the nodes of its block. The form
/// is symmetric and has one field. Collective.
std::vector<std::vector<float>> cell_blocks(const DiscreteForm<double> &form);

} // namespace surflow
