#pragma once

#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/discretization/forms/discrete_form.h>

namespace surflow {

/// A form as the direct solver evaluates it: cell by cell, through deal.II's FEValues. Only the
/// terms are those of the matrix-free Operator. All functions are collective.
class MappedForm : public PlacedForm {
public:
  using PlacedForm::PlacedForm;

  /// form(in, v) for all basis functions v. A load needs no input.
  BlockVector apply(const Input<> &in = {}) const;
  void for_each_cell_matrix(const CellMatrixUser &use) const;
};

} // namespace surflow
