#include "framed_matrix.h"

#include <Epetra_Import.h>
#include <Epetra_MultiVector.h>

#include <map>
#include <numeric>

namespace surflow {

namespace {

using GlobalIndex = dealii::types::global_dof_index;

std::vector<FramedMatrix::Node> nodes_of(const Discretization &discretization) {
  const NodalField normals = discretization.nodal_normals(1);
  std::vector<FramedMatrix::Node> nodes(normals.space().n_owned() / 3);
  const double *n = normals.vector().begin();
  for (FramedMatrix::Node &node : nodes) {
    const Frame frame = frame_around(normalized(broadcast(Point{n[0], n[1], n[2]})));
    node.axis = {lane_of(frame.tangent[0], 0), lane_of(frame.tangent[1], 0),
                 lane_of(frame.normal(), 0)};
    n += 3;
  }
  return nodes;
}

/// Vector a has, for each column of the matrix, that component of its node's axis a.
Epetra_MultiVector axes_by_column(const Epetra_CrsMatrix &matrix,
                                  const std::vector<FramedMatrix::Node> &nodes) {
  Epetra_MultiVector owned(matrix.DomainMap(), 3);
  for (int a = 0; a < 3; ++a)
    for (int row = 0; row < owned.MyLength(); ++row)
      owned[a][row] = nodes[row / 3].axis[a][row % 3];
  Epetra_MultiVector columns(matrix.ColMap(), 3);
  columns.Import(owned, Epetra_Import(matrix.ColMap(), matrix.DomainMap()), Insert);
  return columns;
}

} // namespace

FramedMatrix::FramedMatrix(const DiscreteForm<double> &form, unsigned n_components)
    : n_components(n_components), nodes(nodes_of(form.discretization)) {
  const AssembledMatrix assembled(form);
  const Epetra_CrsMatrix &whole = assembled.storage().matrix.trilinos_matrix();
  const Epetra_MultiVector axes = axes_by_column(whole, nodes);

  const int n = static_cast<int>(n_components);
  const auto &partitioner = form.test.space(0).partitioner();
  const GlobalIndex first_node = partitioner.local_range().first / 3;
  dealii::IndexSet owned(partitioner.size() / 3 * n);
  owned.add_range(n * first_node, n * (first_node + nodes.size()));
  std::vector<int> lengths(n * nodes.size());
  for (std::size_t row = 0; row < lengths.size(); ++row)
    lengths[row] = n * ((whole.NumMyEntries(static_cast<int>(row / n * 3)) + 2) / 3);
  Epetra_CrsMatrix reduced(Copy, owned.make_trilinos_map(partitioner.get_mpi_communicator()),
                           lengths.data(), true);

  using Index = dealii::TrilinosWrappers::types::int_type;
  std::map<GlobalIndex, std::array<Point, 3>> blocks;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    blocks.clear();
    for (unsigned c = 0; c < 3; ++c) {
      int length = 0;
      double *values = nullptr;
      int *columns = nullptr;
      whole.ExtractMyRowView(static_cast<int>(3 * i + c), length, values, columns);
      for (int j = 0; j < length; ++j) {
        std::array<Point, 3> &block = blocks[whole.GCID64(columns[j]) / 3];
        for (int a = 0; a < 3; ++a)
          for (int b = 0; b < 3; ++b)
            block[a][b] += nodes[i].axis[a][c] * values[j] * axes[b][columns[j]];
      }
    }
    nodes[i].normal_diagonal = blocks[first_node + i][2][2];
    for (const auto &[other, block] : blocks) {
      std::array<Index, 3> columns{};
      std::iota(columns.begin(), columns.end(), static_cast<Index>(n * other));
      for (int a = 0; a < n; ++a)
        reduced.InsertGlobalValues(static_cast<Index>(n * (first_node + i) + a), n,
                                   block[a].entries.data(), columns.data());
    }
  }
  reduced.FillComplete();
  matrix.reinit(reduced);
}

} // namespace surflow
