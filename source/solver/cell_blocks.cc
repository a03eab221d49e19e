// An entry of the global matrix is the sum over the cells around the smallest entity that holds
// both its unknowns. So each vertex, edge and face sums a block of entries, and hands it back.
// The rows of the masters of hanging nodes are summed apart.

#include "cell_blocks.h"

#include <surflow/discretization/cell_matrices.h>

#include "master_rows.h"
#include "shared_entries.h"

#include <deal.II/base/mpi.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <boost/serialization/vector.hpp>

#include <optional>

namespace surflow {

namespace {

/// Where a cell's matrix holds the couplings among the unknowns on the closure of an entity. All
/// cubes of an octree have the same axes, so neighbours agree on the order.
std::vector<unsigned> closure_entries(const Space &space, unsigned entity) {
  std::vector<unsigned> unknowns;
  for (unsigned i = 0; i < space.unknowns_per_cell; ++i) {
    bool inside = true;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const unsigned part = entity / power(3, axis) % 3;
      const unsigned position = i / power(space.degree + 1, axis) % (space.degree + 1);
      inside = inside && (part == 1 || position == part / 2 * space.degree);
    }
    if (inside)
      unknowns.push_back(i);
  }
  std::vector<unsigned> entries;
  for (std::size_t row = 0; row < unknowns.size(); ++row)
    for (std::size_t column = 0; column <= row; ++column)
      entries.push_back(packed_index(unknowns[row], unknowns[column]));
  return entries;
}

struct Closure {
  /// Among the 27 of a cube.
  unsigned entity;
  std::vector<unsigned> entries;
};

/// Faces come first and vertices last, so that the smallest entity has the last word.
std::vector<Closure> boundary_closures(const Space &space) {
  constexpr unsigned interior = 13;
  std::vector<Closure> closures;
  for (unsigned entity = 0; entity < 27; ++entity)
    if (entity != interior)
      closures.push_back({entity, closure_entries(space, entity)});
  std::stable_sort(closures.begin(), closures.end(), [](const Closure &a, const Closure &b) {
    return a.entries.size() > b.entries.size();
  });
  return closures;
}

/// A block of numbers on each entity of this rank's cells.
class EntitySums {
public:
  EntitySums(const Mesh &mesh, const std::vector<Closure> &closures)
      : mesh(mesh), starts(mesh.entities().n_local() + 1, 0) {
    // A ghost may be on no cell of this rank, but only constrain one. Its owner knows its size.
    Vector sizes = mesh.entities().make_vector();
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
      for (const Closure &closure : closures)
        sizes.local_element(mesh.entities().index(cell, closure.entity)) =
            static_cast<double>(closure.entries.size());
    sizes.update_ghost_values();
    for (unsigned entity = 0; entity + 1 < starts.size(); ++entity)
      starts[entity + 1] = starts[entity] + static_cast<std::size_t>(sizes.local_element(entity));
    sums.resize(starts.back(), 0);
  }

  float *block(unsigned cell, const Closure &closure) {
    return &sums[starts[mesh.entities().index(cell, closure.entity)]];
  }

  /// Afterwards each copy of a block holds the sum over all ranks.
  void sum_over_ranks() {
    const SharedEntries shared(mesh.entities());
    send(shared.ghosts, shared.owned, [](float &own, float received) { own += received; });
    send(shared.owned, shared.ghosts, [](float &own, float received) { own = received; });
  }

private:
  template <class Combine>
  void send(const EntriesByRank &from, const EntriesByRank &to, const Combine &combine) {
    std::map<unsigned, std::vector<float>> messages;
    for (const auto &[rank, entities] : from)
      for (const unsigned entity : entities)
        messages[rank].insert(messages[rank].end(), sums.data() + starts[entity],
                              sums.data() + starts[entity + 1]);
    messages = dealii::Utilities::MPI::some_to_some(mesh.communicator.mpi(), messages);
    for (const auto &[rank, entities] : to) {
      const float *received = messages.at(rank).data();
      for (const unsigned entity : entities)
        for (std::size_t i = starts[entity]; i < starts[entity + 1]; ++i)
          combine(sums[i], *received++);
    }
  }

  const Mesh &mesh;
  std::vector<std::size_t> starts;
  std::vector<float> sums;
};

} // namespace

std::vector<unsigned> block_nodes(const Space &space, unsigned cell) {
  std::vector<unsigned> nodes(space.nodes_per_cell);
  for (unsigned i = 0; i < nodes.size(); ++i)
    nodes[i] = space.index(cell, i);
  std::map<unsigned, double> influence;
  for (const Space::Tie &tie : space.constraints_of(cell / lanes).ties)
    if (tie.slot % lanes == cell % lanes && tie.slot / lanes < nodes.size())
      influence[tie.master] += std::abs(tie.weight);
  for (const unsigned node : nodes)
    influence.erase(node);

  // A face or an edge has a master for each hanging node. A lone vertex has more.
  for (unsigned &node : nodes)
    if (!influence.empty() && space.is_constrained(node)) {
      const auto strongest =
          std::max_element(influence.begin(), influence.end(),
                           [](const auto &a, const auto &b) { return a.second < b.second; });
      node = strongest->first;
      influence.erase(strongest);
    }
  return nodes;
}

std::vector<std::vector<float>> cell_blocks(const DiscreteForm<double> &form) {
  require(form.form.is_symmetric && form.test.size() == 1 && form.discretization.is_unfitted(),
          "a symmetric form with one field on cubes");
  const Space &space = form.test.space(0);
  const Mesh &mesh = form.discretization.mesh();
  std::vector<std::vector<float>> blocks(mesh.n_cells());
  std::optional<MasterRows> masters;
  if (space.has_constraints())
    masters.emplace(space);
  for_each_cell_matrix(form, [&](unsigned cell, const CellMatrix &matrix) {
    blocks[cell].assign(matrix.entries.begin(), matrix.entries.end());
    if (masters)
      masters->add_cell(cell, matrix);
  });

  const std::vector<Closure> closures = boundary_closures(space);
  EntitySums sums(mesh, closures);
  const auto for_each_entry = [&](const auto &visit) {
    for (unsigned cell = 0; cell < blocks.size(); ++cell)
      for (const Closure &closure : closures) {
        float *sum = sums.block(cell, closure);
        for (const unsigned entry : closure.entries)
          visit(*sum++, blocks[cell][entry]);
      }
  };
  for_each_entry([](float &sum, float own) { sum += own; });
  sums.sum_over_ranks();
  for_each_entry([](float sum, float &own) { own = sum; });

  if (masters) {
    masters->join_ranks();
    for (unsigned cell = 0; cell < blocks.size(); ++cell)
      masters->fill(block_nodes(space, cell), blocks[cell]);
  }
  return blocks;
}

} // namespace surflow
