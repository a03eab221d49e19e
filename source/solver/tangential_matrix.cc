#include "tangential_matrix.h"

#include <Epetra_Import.h>
#include <Epetra_MultiVector.h>

#include <map>

namespace surflow {

namespace {

using GlobalIndex = dealii::types::global_dof_index;

std::vector<TangentialMatrix::Node> nodes_of(const Discretization &discretization) {
  const NodalField normals = discretization.nodal_normals(1);
  std::vector<TangentialMatrix::Node> nodes(normals.space().n_owned() / 3);
  const double *n = normals.vector().begin();
  for (TangentialMatrix::Node &node : nodes) {
    const Frame frame = frame_around(normalized(broadcast(Point{n[0], n[1], n[2]})));
    node.tangent = {lane_of(frame.tangent[0], 0), lane_of(frame.tangent[1], 0)};
    n += 3;
  }
  return nodes;
}

/// Vector a has, for each column of the matrix, that component of its node's tangent a.
Epetra_MultiVector tangents_by_column(const Epetra_CrsMatrix &matrix,
                                      const std::vector<TangentialMatrix::Node> &nodes) {
  Epetra_MultiVector owned(matrix.DomainMap(), 2);
  for (int a = 0; a < 2; ++a)
    for (int row = 0; row < owned.MyLength(); ++row)
      owned[a][row] = nodes[row / 3].tangent[a][row % 3];
  Epetra_MultiVector columns(matrix.ColMap(), 2);
  columns.Import(owned, Epetra_Import(matrix.ColMap(), matrix.DomainMap()), Insert);
  return columns;
}

} // namespace

TangentialMatrix::TangentialMatrix(const DiscreteForm<double> &form)
    : nodes(nodes_of(form.discretization)) {
  const AssembledMatrix assembled(form);
  const Epetra_CrsMatrix &whole = assembled.storage().matrix.trilinos_matrix();
  const Epetra_MultiVector tangents = tangents_by_column(whole, nodes);

  const auto &partitioner = form.test.space(0).partitioner();
  const GlobalIndex first_node = partitioner.local_range().first / 3;
  dealii::IndexSet owned(partitioner.size() / 3 * 2);
  owned.add_range(2 * first_node, 2 * (first_node + nodes.size()));
  std::vector<int> lengths(2 * nodes.size());
  for (std::size_t row = 0; row < lengths.size(); ++row)
    lengths[row] = 2 * ((whole.NumMyEntries(static_cast<int>(row / 2 * 3)) + 2) / 3);
  Epetra_CrsMatrix reduced(Copy, owned.make_trilinos_map(partitioner.get_mpi_communicator()),
                           lengths.data(), true);

  std::map<GlobalIndex, std::array<double, 4>> blocks;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Node &node = nodes[i];
    const Point normal = node.normal();
    blocks.clear();
    for (unsigned c = 0; c < 3; ++c) {
      int length = 0;
      double *values = nullptr;
      int *columns = nullptr;
      whole.ExtractMyRowView(static_cast<int>(3 * i + c), length, values, columns);
      for (int j = 0; j < length; ++j) {
        const GlobalIndex column = whole.GCID64(columns[j]);
        std::array<double, 4> &block = blocks[column / 3];
        for (int ab = 0; ab < 4; ++ab)
          block[ab] += node.tangent[ab / 2][c] * values[j] * tangents[ab % 2][columns[j]];
        if (column / 3 == first_node + i)
          node.normal_diagonal += normal[c] * values[j] * normal[column % 3];
      }
    }
    using Index = dealii::TrilinosWrappers::types::int_type;
    for (const auto &[other, block] : blocks)
      for (std::size_t a = 0; a < 2; ++a) {
        const std::array<Index, 2> columns{static_cast<Index>(2 * other),
                                           static_cast<Index>(2 * other + 1)};
        reduced.InsertGlobalValues(static_cast<Index>(2 * (first_node + i) + a), 2, &block[2 * a],
                                   columns.data());
      }
  }
  reduced.FillComplete();
  matrix.reinit(reduced);
}

} // namespace surflow
