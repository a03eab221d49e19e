#pragma once

#include <surflow/base/communicator.h>
#include <surflow/discretization/fields/element.h>
#include <surflow/discretization/quadrature/simd.h>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <variant>
#include <vector>

namespace surflow {

class Handles;
class Space;
template <int dim>
struct Forest;

/// Names a cell alike on any number of ranks: its coarse cell, its level, and in two words the
/// children that lead to it.
using CellKey = std::array<std::uint32_t, 4>;

/// The side of a cell that lies on a rim.
struct RimEdge {
  unsigned cell;
  /// Where the first reference coordinate is 0 or 1, or the second.
  unsigned side;
  /// Among the surface's.
  unsigned curve;
};

/// A distributed triangulation of quads or cubes. Its cells, as all code here counts them, are
/// those that this rank owns and that carry unknowns.
class Mesh {
public:
  Mesh(const Communicator &communicator, unsigned dim) : communicator(communicator), dim(dim) {}
  Mesh(const Mesh &) = delete;
  Mesh &operator=(const Mesh &) = delete;
  virtual ~Mesh() = default;

  const Communicator communicator;
  const unsigned dim;
  /// deal.II's triangulation, which source/discretization/forest.h defines.
  std::variant<std::shared_ptr<Forest<2>>, std::shared_ptr<Forest<3>>> forest;

  /// Only multivalued functions need them.
  std::shared_ptr<const Handles> handles;

  unsigned n_cells() const { return n_own_cells; }
  /// Cells are worked on in batches, one per lane. The last cell fills spare lanes.
  template <class Number = double>
  unsigned n_batches() const {
    return (n_cells() + lanes_of<Number> - 1) / lanes_of<Number>;
  }
  template <class Number = double>
  unsigned cell(unsigned batch, unsigned lane) const {
    return std::min(batch * lanes_of<Number> + lane, n_cells() - 1);
  }
  template <class Number = double>
  unsigned n_filled_lanes(unsigned batch) const {
    return std::min(lanes_of<Number>, n_cells() - batch * lanes_of<Number>);
  }
  /// The batch in double precision that holds a part of this one, or else the last.
  template <class Number>
  unsigned part_of(unsigned batch, unsigned part) const {
    return std::min(batch * n_parts<Number> + part, n_batches() - 1);
  }

  /// A box that holds the cell's part of the surface.
  virtual Box box_of(unsigned cell) const = 0;
  /// A corner of the cell before it is curved, with the first reference axis running fastest.
  virtual Point corner_of(unsigned cell, unsigned corner) const = 0;
  /// The cell's longest edge.
  virtual double size_of(unsigned cell) const = 0;
  /// Splits the marked cells, and others where p4est needs it, and shares out the cells anew. No
  /// space may be in use. Collective.
  virtual void refine(const std::vector<bool> &marked) = 0;

  /// In the order of the cells.
  const std::vector<RimEdge> &rim_edges() const { return edges_on_rims; }

  CellKey key_of(unsigned cell) const;
  /// The cells of the triangulation that have been split, on all ranks, in order. Collective.
  std::vector<CellKey> splits() const;
  /// Makes this mesh one that has those splits, and began as this one did. Collective.
  void repeat(const std::vector<CellKey> &splits);

  /// The space is shared by all who hold it. Collective.
  std::shared_ptr<const Space> space(const Element &element) const;
  /// Q2, which has one node on each entity: each vertex, edge, face and cube.
  const Space &entities() const { return *entity_space; }

  /// f(size_of(cell)) for each cell of a batch.
  template <class Function>
  Pack of_sizes(unsigned batch, const Function &f) const {
    Pack values{};
    for (unsigned lane = 0; lane < lanes; ++lane)
      values[lane] = f(size_of(cell(batch, lane)));
    return values;
  }

  /// Connected pieces are numbered alike on all ranks.
  unsigned piece_of(unsigned cell) const { return cell_piece[cell]; }
  unsigned n_pieces() const { return piece_count; }

  /// These count on all ranks.
  std::uint64_t n_global_cells() const { return n_global_entities[dim]; }
  /// The dimension of the scalar space of this degree, which need not be built for it.
  std::uint64_t n_unknowns(unsigned degree) const;
  /// The pairs of basis functions of two such spaces that share a cell, if no node hangs.
  std::uint64_t n_nonzeros(unsigned row_degree, unsigned column_degree) const;

protected:
  /// Finds the pieces and the counts, once the forest has its cells. Collective.
  void survey(unsigned n_cells);
  /// Comes before the forest changes, which no space may outlive.
  void release_spaces();

  std::vector<RimEdge> edges_on_rims;

private:
  void count_entities();
  void find_pieces();
  std::uint64_t count_on_entities(std::uint64_t per_direction) const;

  unsigned n_own_cells = 0;
  mutable std::map<Element, std::weak_ptr<const Space>> spaces;
  std::shared_ptr<const Space> entity_space;
  std::vector<unsigned> cell_piece;
  unsigned piece_count = 0;
  /// By dimension, without those that hang.
  std::array<std::uint64_t, 4> n_global_entities{};
};

} // namespace surflow
