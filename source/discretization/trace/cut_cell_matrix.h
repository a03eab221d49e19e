#pragma once

#include "../field_coupling.h"

namespace surflow {

/// Adds Σ_q response(φ_i)·φ_j, over a cut rule and the basis of one degree, to the entries
/// (first_row + i, first_column + j) of a cell's lower triangle.
void add_cut_cell_block(const PointGroup &group, unsigned degree, const FieldCoupling &coupling,
                        std::size_t first_row, std::size_t first_column, double *triangle);

} // namespace surflow
