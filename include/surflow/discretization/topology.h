#pragma once

#include <surflow/base/communicator.h>
#include <surflow/discretization/polynomials.h>
#include <surflow/discretization/simd.h>

#include <array>
#include <cstdint>
#include <vector>

namespace surflow {

/// How this rank's cells (quads or cubes) share their entities: vertices, edges, faces and
/// interiors. Entities that the rank owns come first, then ghosts, grouped by owner.
struct Topology {
  struct Neighbor {
    unsigned rank = 0;
    /// The range of our ghosts that the neighbour owns.
    unsigned first_ghost = 0;
    unsigned end_ghost = 0;
    /// Our entities that are its ghosts, in its order.
    std::vector<unsigned> shared;
  };

  Communicator communicator;
  unsigned dim = 2;
  unsigned n_owned_entities = 0;
  std::vector<std::uint8_t> entity_dim;
  /// 3^dim per cell. Along each axis, 0 is the lower end, 1 the inside and 2 the upper end.
  std::vector<unsigned> cell_entities;
  std::vector<Neighbor> neighbors;

  /// The connected piece of each cell, numbered alike on all ranks.
  std::vector<unsigned> cell_piece;
  unsigned n_pieces = 0;
  /// Vertices, edges, faces and cubes on all ranks.
  std::array<std::uint64_t, 4> n_global_entities{};

  unsigned entities_per_cell() const { return power(3, dim); }
  unsigned n_cells() const { return cell_entities.size() / entities_per_cell(); }
  unsigned entity(unsigned cell, unsigned index) const {
    return cell_entities[static_cast<std::size_t>(cell) * entities_per_cell() + index];
  }
  /// Cells are worked on in batches, one per lane. The last cell fills spare lanes.
  unsigned n_batches() const { return (n_cells() + lanes - 1) / lanes; }
  unsigned cell(unsigned batch, unsigned lane) const {
    return std::min(batch * lanes + lane, n_cells() - 1);
  }
  unsigned n_filled_lanes(unsigned batch) const {
    return std::min(lanes, n_cells() - batch * lanes);
  }

  /// The dimension of the continuous space of this degree.
  std::uint64_t n_unknowns(unsigned degree) const;
  /// The pairs of basis functions of two such spaces that share a cell.
  std::uint64_t n_nonzeros(unsigned row_degree, unsigned column_degree) const;

  /// Fills in the pieces and the global counts from the rest. Collective.
  void find_pieces_and_count();
};

} // namespace surflow
