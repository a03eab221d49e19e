#pragma once

#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/discretization/forms/discrete_form.h>

namespace surflow {

// Entries of a form whose trial and test fields are the same. They come from its kernel, which is
// probed with unit jets.

template <class Number>
void for_each_cell_matrix(const DiscreteForm<Number> &form, const CellMatrixUserOf<Number> &use);

/// For a symmetric form with one field and no stabilisation: the blocks that couple the components
/// at each node, on a batch of cells. Entry (row, column) of node i is entry
/// (row * n_components + column) * nodes_per_cell + i of what `use` gets.
template <class Number>
void for_each_batch_of_nodal_blocks(
    const DiscreteForm<Number> &form,
    const std::function<void(unsigned, const std::vector<PackOf<Number>> &)> &use);

} // namespace surflow
