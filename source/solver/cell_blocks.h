#pragma once

#include <surflow/discretization/forms/discrete_form.h>

#include <vector>

namespace surflow {

/// The unknowns of a cube's block in a scalar space: the cube's own, with masters in the places of
/// hanging ones. A hanging node stays where no master is left.
std::vector<unsigned> block_nodes(const Space &space, unsigned cell);

/// Hands each batch of cut cubes the lower triangles of the global matrix on the nodes of their
/// blocks, in no fixed order. The form is symmetric and scalar. Collective.
void for_each_batch_of_blocks(
    const DiscreteForm<float> &form,
    const std::function<void(unsigned, const std::vector<PackOf<float>> &)> &use);

} // namespace surflow
