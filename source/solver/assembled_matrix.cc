#include <surflow/base/errors.h>
#include <surflow/discretization/cell_matrices.h>
#include <surflow/solver/assembled_matrix.h>

#include <limits>

namespace surflow {

AssembledMatrix::AssembledMatrix(const Operator &op, Order order)
    : communicator(op.discretization.communicator()) {
  const FieldSet &fields = op.test_fields();
  const double total = communicator.sum(static_cast<double>(fields.n_owned()));
  if (total >= std::numeric_limits<int>::max())
    throw ComputationError("The matrix has too many unknowns for a sparse solver.");
  size = static_cast<int>(total);
  n_owned = static_cast<int>(fields.n_owned());
  first_owned = static_cast<int>(communicator.sum_before(fields.n_owned()));

  std::vector<std::vector<int>> global(fields.size());
  for (unsigned f = 0; f < fields.size(); ++f) {
    const Space &space = fields.space(f);
    global[f].resize(space.n_local());
    for (std::size_t i = 0; i < space.n_owned(); ++i)
      global[f][i] =
          first_owned + static_cast<int>(order == Order::node_by_node ? i * fields.size() + f
                                                                      : fields.start(f) + i);
    space.update_ghosts(global[f].data(), global[f].data() + space.n_owned());
  }

  const std::size_t n_entries =
      op.discretization.topology().n_cells() * packed_index(fields.unknowns_per_cell(), 0) +
      op.discretization.topology().n_pieces;
  rows.reserve(n_entries);
  columns.reserve(n_entries);
  values.reserve(n_entries);
  std::vector<int> unknowns;
  for_each_cell_matrix(op, [&](unsigned cell, const double *entry) {
    unknowns.clear();
    for (unsigned f = 0; f < fields.size(); ++f)
      for (unsigned i = 0; i < fields.space(f).nodes_per_cell; ++i)
        unknowns.push_back(global[f][fields.space(f).node(cell, i)]);
    for (std::size_t row = 0; row < unknowns.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column)
        add(unknowns[row], unknowns[column], *entry++);
  });
}

} // namespace surflow
