#pragma once

#include <surflow/discretization/fields/space.h>
#include <surflow/discretization/forms/cell_matrix.h>

#include <deal.II/base/types.h>

#include <vector>

namespace surflow {

/// The rows of a symmetric scalar matrix that belong to masters: the nodes that hanging nodes take
/// their values from. Only these rows differ from plain sums of the cells' entries.
class MasterRows {
public:
  /// Collective.
  explicit MasterRows(const Space &space);

  /// Whether a cell has a master or a hanging node.
  bool reach(unsigned cell) const;
  void add_cell(unsigned cell, const CellMatrixOf<float> &matrix);
  /// Afterwards each rank that has a master has its whole row. Collective.
  void join_ranks();
  /// Sets the masters' rows and columns in the lower triangle of the matrix on a cell's worth of
  /// nodes. A constrained node gets those of the identity.
  void fill(const std::vector<unsigned> &nodes, std::vector<float> &block);

private:
  using GlobalIndex = dealii::types::global_dof_index;

  struct Row {
    /// Global numbers, and local ones after join_ranks. The entries of a repeated node add up.
    std::vector<GlobalIndex> nodes;
    std::vector<float> values;

    template <class Archive>
    void serialize(Archive &archive, unsigned) {
      archive &nodes &values;
    }
  };

  const Space &space;
  /// Both by local index.
  std::vector<bool> is_master;
  std::vector<Row> rows;
  /// Where the block that is being filled has each unknown, or else its size.
  std::vector<unsigned> place_of;
};

} // namespace surflow
