#pragma once

#include <surflow/solver/assembled_matrix.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace surflow {

struct AssembledMatrix::Storage {
  /// The rows of this rank: one range for each field.
  dealii::IndexSet owned;
  dealii::TrilinosWrappers::SparseMatrix matrix;
};

} // namespace surflow
