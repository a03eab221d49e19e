#pragma once

#include <surflow/discretization/forms/discrete_form.h>
#include <surflow/discretization/forms/mapped_form.h>

#include <memory>
#include <vector>

namespace surflow {

/// This rank's rows of a matrix, as sparse factorisations take them. Unknowns are numbered field
/// by field, and repeated entries add up.
struct SparseEntries {
  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }

  void add(const SparseEntries &other) {
    for (std::size_t i = 0; i < other.values.size(); ++i)
      add(other.rows[i], other.columns[i], other.values[i]);
  }

  Communicator communicator;
  /// Then only the lower triangle is given.
  bool is_symmetric = false;
  /// The first number of each field, and at the end the size of the matrix.
  std::vector<int> field_starts;
  std::vector<int> rows = {};
  std::vector<int> columns = {};
  std::vector<double> values = {};
};

/// The sparse matrix of a form, assembled by deal.II with the constraints of its spaces. A
/// constrained unknown has only a diagonal entry. All functions are collective.
class AssembledMatrix {
public:
  /// From the SIMD kernels, or from FEValues.
  explicit AssembledMatrix(const DiscreteForm<double> &form);
  explicit AssembledMatrix(const MappedForm &form);

  void vmult(const Output<> &out, const Input<> &in) const;
  SparseEntries entries() const;

  /// Defined in source/solver/trilinos_matrix.h.
  struct Storage;
  const Storage &storage() const { return *stored; }

private:
  AssembledMatrix(const PlacedForm &form,
                  const std::function<void(const CellMatrixUser &)> &for_each_cell);

  FieldSet fields;
  bool is_symmetric;
  std::vector<int> field_starts;
  std::shared_ptr<Storage> stored;
};

} // namespace surflow
