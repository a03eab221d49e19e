#pragma once

#include <surflow/discretization/cell_matrix.h>
#include <surflow/discretization/space.h>

#include <cstdint>
#include <vector>

namespace surflow {

/// What cells add to a symmetric global matrix through their hanging nodes.
///
/// A cell's values are (E + T) x, where E picks its free unknowns and T gives the hanging ones from
/// their masters. Its matrix A then adds EᵀAE + S + Sᵀ, with S = TᵀA (E + T/2). These are the S.
class HangingCouplings {
public:
  explicit HangingCouplings(const Space &space);

  void add_cell(unsigned cell, const CellMatrix &matrix);
  /// Afterwards each rank that has a master has its whole row. Collective.
  void join_ranks();
  /// Adds S + Sᵀ on a cell's unknowns to a lower triangle.
  void add_to_block(unsigned cell, std::vector<float> &block) const;

private:
  /// The components of a master node, against those of other nodes.
  struct Row {
    /// The global number of each node's first unknown. A node may come several times.
    std::vector<std::uint64_t> nodes;
    /// A square of components for each of them.
    std::vector<float> values;

    template <class Archive>
    void serialize(Archive &archive, unsigned) {
      archive &nodes &values;
    }
  };

  const Space &space;
  /// By the local number of the node.
  std::vector<Row> rows;
};

} // namespace surflow
