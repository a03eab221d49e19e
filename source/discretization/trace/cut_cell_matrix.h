#pragma once

#include <surflow/discretization/forms/cell_matrix.h>

#include "../forms/field_coupling.h"

namespace surflow {

/// Adds Σ_q response(φ_j)·φ_i, over a cut rule and the basis of one degree, to the entries
/// (first_test + i, first_trial + j) of a cell's matrix.
template <class Number>
void add_cut_cell_block(const PointGroupOf<Number> &group, unsigned degree,
                        const FieldCoupling<Number> &coupling, std::size_t first_test,
                        std::size_t first_trial, CellMatrixOf<Number> &matrix);

} // namespace surflow
