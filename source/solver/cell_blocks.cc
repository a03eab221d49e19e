// An entry of the global matrix is the sum over the cells around the smallest entity that holds
// both its unknowns. So each vertex, edge and face sums a block of entries, and hands it back.
// The rows of the masters of hanging nodes are summed apart. A cell's matrix is kept only until
// its neighbours have made theirs.

#include "cell_blocks.h"

#include <surflow/discretization/forms/cell_matrices.h>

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

  /// By entity, the last batch that adds to its sum. For one that other ranks have too, that is
  /// the number of batches.
  std::vector<unsigned> last_batches() const {
    std::vector<unsigned> last(mesh.entities().n_local());
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
      for (unsigned entity = 0; entity < 27; ++entity)
        last[mesh.entities().index(cell, entity)] = cell / lanes_of<float>;
    const SharedEntries shared(mesh.entities());
    for (const EntriesByRank *side : {&shared.ghosts, &shared.owned})
      for (const auto &[rank, entities] : *side)
        for (const unsigned entity : entities)
          last[entity] = mesh.n_batches<float>();
    return last;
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

/// The cells' matrices on their way to becoming blocks of the global one.
class PendingBlocks {
public:
  explicit PendingBlocks(const Space &space)
      : space(space), mesh(space.mesh), closures(boundary_closures(space)), sums(mesh, closures),
        matrices(mesh.n_cells()) {
    if (space.has_constraints())
      masters.emplace(space);
  }

  /// Entry b lists the batches that are complete once batch b is added. The last entry has those
  /// that wait for join_ranks.
  std::vector<std::vector<unsigned>> schedule() const {
    const unsigned n_batches = mesh.n_batches<float>();
    const std::vector<unsigned> last_batch = sums.last_batches();
    std::vector<std::vector<unsigned>> completed_by(n_batches + 1);
    for (unsigned batch = 0; batch < n_batches; ++batch) {
      unsigned last = batch;
      for (unsigned lane = 0; lane < lanes_of<float>; ++lane) {
        const unsigned cell = mesh.cell<float>(batch, lane);
        for (const Closure &closure : closures)
          last = std::max(last, last_batch[mesh.entities().index(cell, closure.entity)]);
        if (masters && masters->reach(cell))
          last = n_batches;
      }
      completed_by[last].push_back(batch);
    }
    return completed_by;
  }

  void add(unsigned cell, const CellMatrixOf<float> &matrix) {
    matrices[cell] = matrix.entries;
    for_each_shared_entry(cell, [](float &sum, float own) { sum += own; });
    if (masters && masters->reach(cell))
      masters->add_cell(cell, matrix);
  }

  void join_ranks() {
    sums.sum_over_ranks();
    if (masters)
      masters->join_ranks();
  }

  /// Valid until the next call.
  const std::vector<PackOf<float>> &take(unsigned batch) {
    std::array<std::vector<float>, lanes_of<float>> taken;
    std::array<const float *, lanes_of<float>> of_lane{};
    for (unsigned lane = 0; lane < mesh.n_filled_lanes<float>(batch); ++lane) {
      const unsigned cell = mesh.cell<float>(batch, lane);
      for_each_shared_entry(cell, [](float sum, float &own) { own = sum; });
      if (masters && masters->reach(cell))
        masters->fill(block_nodes(space, cell), matrices[cell]);
      taken[lane].swap(matrices[cell]);
      std::fill(of_lane.begin() + lane, of_lane.end(), taken[lane].data());
    }
    packs.resize(taken[0].size());
    for (std::size_t i = 0; i < packs.size(); ++i)
#pragma GCC unroll 16
      for (unsigned lane = 0; lane < lanes_of<float>; ++lane)
        packs[i][lane] = of_lane[lane][i];
    return packs;
  }

private:
  template <class Visit>
  void for_each_shared_entry(unsigned cell, const Visit &visit) {
    float *matrix = matrices[cell].data();
    for (const Closure &closure : closures) {
      float *sum = sums.block(cell, closure);
      for (const unsigned entry : closure.entries)
        visit(*sum++, matrix[entry]);
    }
  }

  const Space &space;
  const Mesh &mesh;
  std::vector<Closure> closures;
  EntitySums sums;
  std::optional<MasterRows> masters;
  std::vector<std::vector<float>> matrices;
  std::vector<PackOf<float>> packs;
};

} // namespace

std::vector<unsigned> block_nodes(const Space &space, unsigned cell) {
  std::vector<unsigned> nodes(space.nodes_per_cell);
  for (unsigned i = 0; i < nodes.size(); ++i)
    nodes[i] = space.index(cell, i);
  std::map<unsigned, double> influence;
  for (const Space::HangingNode &hanging : space.hanging_nodes(cell))
    for (const auto &[master, weight] : hanging.ties)
      influence[master] += std::abs(weight);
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

void for_each_batch_of_blocks(
    const DiscreteForm<float> &form,
    const std::function<void(unsigned, const std::vector<PackOf<float>> &)> &use) {
  require(form.form.is_symmetric && form.test.components().size() == 1 &&
              form.discretization.is_unfitted(),
          "a symmetric scalar form on cubes");
  PendingBlocks blocks(form.test.space(0));
  const Mesh &mesh = form.test.mesh;
  const std::vector<std::vector<unsigned>> completed_by = blocks.schedule();
  for_each_cell_matrix<float>(form, [&](unsigned cell, const CellMatrixOf<float> &matrix) {
    blocks.add(cell, matrix);
    const unsigned batch = cell / lanes_of<float>;
    if (cell == mesh.cell<float>(batch, lanes_of<float> - 1))
      for (const unsigned complete : completed_by[batch])
        use(complete, blocks.take(complete));
  });
  blocks.join_ranks();
  for (const unsigned complete : completed_by.back())
    use(complete, blocks.take(complete));
}

} // namespace surflow
