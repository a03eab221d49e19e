#include <surflow/base/errors.h>
#include <surflow/discretization/deal_ii_versions.h>
#include <surflow/discretization/forms/cell_matrices.h>

#include "trilinos_matrix.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <limits>

namespace surflow {

namespace {

using GlobalIndex = dealii::types::global_dof_index;

std::vector<int> starts_of(const FieldSet &fields) {
  std::vector<int> starts{0};
  for (unsigned f = 0; f < fields.size(); ++f) {
    const std::uint64_t end = std::uint64_t{fields.space(f).partitioner().size()} + starts.back();
    if (end >= static_cast<std::uint64_t>(std::numeric_limits<int>::max()))
      throw ComputationError("The matrix has too many unknowns for a sparse solver.");
    starts.push_back(static_cast<int>(end));
  }
  return starts;
}

/// The unknowns of all fields in one numbering.
struct Numbering {
  Numbering(const FieldSet &fields, const std::vector<int> &starts)
      : fields(fields), starts(starts), owned(starts.back()), relevant(starts.back()) {
    for (unsigned f = 0; f < fields.size(); ++f) {
      owned.add_indices(fields.space(f).partitioner().locally_owned_range(), starts[f]);
      relevant.add_indices(fields.space(f).partitioner().ghost_indices(), starts[f]);
    }
    relevant.add_indices(owned);
    reset_constraints(constraints, owned, relevant);
    for (unsigned f = 0; f < fields.size(); ++f)
      if (fields.space(f).has_constraints())
        add_constraints(fields.space(f), starts[f]);
    constraints.close();
  }

  /// Its nodes, and then the jumps on it.
  std::vector<GlobalIndex> of_cell(unsigned cell) const {
    std::vector<GlobalIndex> indices;
    indices.reserve(fields.unknowns_per_cell());
    for (unsigned f = 0; f < fields.size(); ++f)
      for (const std::uint64_t index : fields.space(f).global_indices(cell))
        indices.push_back(starts[f] + index);
    for (unsigned f = 0; f < fields.size(); ++f)
      for (const Jumps::OnCell &jump : fields.space(f).jumps.on(cell))
        indices.push_back(starts[f + 1] - fields.space(f).jumps.n_ways + jump.way);
    return indices;
  }

  void add_constraints(const Space &space, GlobalIndex start) {
    for (unsigned cell = 0; cell < space.mesh.n_cells(); ++cell)
      for (const std::uint64_t index : space.global_indices(cell))
        if (const auto *entries = space.constraints().get_constraint_entries(index)) {
          constraints.add_line(start + index);
          for (const auto &[master, weight] : *entries)
            constraints.add_entry(start + index, start + master, weight);
        }
  }

  const FieldSet &fields;
  const std::vector<int> &starts;
  dealii::IndexSet owned;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> constraints;
};

/// A jump's row and column are those of the nodes, weighted by its values.
void fill_in_jumps(const FieldSet &fields, unsigned cell, dealii::FullMatrix<double> &matrix) {
  unsigned next = fields.unknowns_per_cell();
  for (unsigned f = 0; f < fields.size(); ++f)
    for (const Jumps::OnCell &jump : fields.space(f).jumps.on(cell)) {
      for (unsigned i = 0; i < jump.values.size(); ++i)
        matrix.add_col(next, jump.values[i], fields.start(f) + i);
      for (unsigned i = 0; i < jump.values.size(); ++i)
        matrix.add_row(next, jump.values[i], fields.start(f) + i);
      ++next;
    }
}

void make_room(const Numbering &numbering, dealii::TrilinosWrappers::SparseMatrix &matrix) {
  const Mesh &mesh = numbering.fields.mesh;
  dealii::DynamicSparsityPattern pattern(numbering.relevant);
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    numbering.constraints.add_entries_local_to_global(numbering.of_cell(cell), pattern, false);
  matrix.reinit(numbering.owned, numbering.owned, pattern, mesh.communicator.mpi(), true);
}

} // namespace

AssembledMatrix::AssembledMatrix(const DiscreteForm<double> &form)
    : AssembledMatrix(form,
                      [&](const CellMatrixUser &use) { for_each_cell_matrix<double>(form, use); }) {
}

AssembledMatrix::AssembledMatrix(const MappedForm &form)
    : AssembledMatrix(form, [&](const CellMatrixUser &use) { form.for_each_cell_matrix(use); }) {}

AssembledMatrix::AssembledMatrix(const PlacedForm &form,
                                 const std::function<void(const CellMatrixUser &)> &for_each_cell)
    : fields(form.test), is_symmetric(form.form.is_symmetric), field_starts(starts_of(fields)),
      stored(std::make_shared<Storage>()) {
  const Numbering numbering(fields, field_starts);
  stored->owned = numbering.owned;
  make_room(numbering, stored->matrix);

  dealii::FullMatrix<double> full;
  for_each_cell([&](unsigned cell, const CellMatrix &matrix) {
    const std::vector<GlobalIndex> indices = numbering.of_cell(cell);
    full.reinit(indices.size(), indices.size());
    for (unsigned i = 0; i < matrix.size; ++i)
      for (unsigned j = 0; j < matrix.size; ++j)
        full(i, j) = matrix(i, j);
    fill_in_jumps(fields, cell, full);
    numbering.constraints.distribute_local_to_global(full, indices, stored->matrix);
  });
  stored->matrix.compress(dealii::VectorOperation::add);
}

void AssembledMatrix::vmult(const Output<> &out, const Input<> &in) const {
  require(fields.holds(in) && fields.holds(out), "vectors of the matrix's spaces");
  dealii::TrilinosWrappers::MPI::Vector joined(stored->owned, fields.mesh.communicator.mpi());
  dealii::TrilinosWrappers::MPI::Vector image(joined);
  double *target = joined.begin();
  for (const Vector *field : in)
    target = std::copy(field->begin(), field->end(), target);
  stored->matrix.vmult(image, joined);
  const double *source = image.begin();
  for (Vector *field : out) {
    std::copy_n(source, field->locally_owned_size(), field->begin());
    source += field->locally_owned_size();
  }
}

SparseEntries AssembledMatrix::entries() const {
  // deal.II 9.4's iterators clear arrays of the matrix's whole width for each row.
  const auto &matrix = stored->matrix.trilinos_matrix();
  SparseEntries result{fields.mesh.communicator, is_symmetric, field_starts};
  for (int local_row = 0; local_row < matrix.NumMyRows(); ++local_row) {
    int length = 0;
    double *values = nullptr;
    int *local_columns = nullptr;
    matrix.ExtractMyRowView(local_row, length, values, local_columns);
    const auto row = static_cast<int>(matrix.GRID64(local_row));
    for (int i = 0; i < length; ++i)
      if (const auto column = static_cast<int>(matrix.GCID64(local_columns[i]));
          !is_symmetric || column <= row)
        result.add(row, column, values[i]);
  }
  return result;
}

} // namespace surflow
