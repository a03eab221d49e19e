#pragma once

#include <surflow/discretization/operator.h>

#include <functional>
#include <vector>

namespace surflow {

// Entries of a symmetric operator. They come from its kernel, which is probed with unit jets.

/// Where entry (row, column ≤ row) lies in a lower triangle that is stored row by row.
constexpr std::size_t packed_index(std::size_t row, std::size_t column) {
  return row * (row + 1) / 2 + column;
}

/// Calls use(cell, lower triangle) for each cell. Unknowns are ordered field by field.
void for_each_cell_matrix(const Operator &op,
                          const std::function<void(unsigned, const double *)> &use);

/// For fields of one degree without stabilisation: the blocks that couple the fields at each node.
/// Component packed_index(row, column) of the result holds that entry. Collective.
NodalField nodal_blocks(const Operator &op);

} // namespace surflow
