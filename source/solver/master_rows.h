#pragma once

#include <surflow/discretization/cell_matrix.h>
#include <surflow/discretization/space.h>

#include <cstdint>
#include <vector>

namespace surflow {

/// The rows of a symmetric global matrix that belong to masters: the nodes that hanging nodes take
/// their values from. Only these rows differ from plain sums of the cells' entries.
class MasterRows {
public:
  /// Collective.
  explicit MasterRows(const Space &space);

  void add_cell(unsigned cell, const CellMatrix &matrix);
  /// Afterwards each rank that has a master has its whole row. Collective.
  void join_ranks();
  /// Sets the masters' rows and columns in the lower triangle of the matrix on a cell's worth of
  /// nodes. A constrained node gets those of the identity.
  void fill(const std::vector<unsigned> &nodes, std::vector<float> &block) const;

private:
  /// The components of a master, against those of other nodes.
  struct Row {
    /// The global number of each node's first unknown. The entries of a repeated node add up.
    std::vector<std::uint64_t> nodes;
    /// A square of components for each of them.
    std::vector<float> values;

    template <class Archive>
    void serialize(Archive &archive, unsigned) {
      archive &nodes &values;
    }
  };

  const Space &space;
  /// By the local index of the node's first unknown.
  std::vector<bool> is_master;
  /// By that index over the number of components.
  std::vector<Row> rows;
};

} // namespace surflow
