#include "master_rows.h"

#include "shared_entries.h"

#include <deal.II/base/mpi.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <boost/serialization/vector.hpp>

namespace surflow {

namespace {

struct Share {
  unsigned node;
  float weight;
};

/// The matrix G that gives a cell's values from a vector. By local index, each of its columns: the
/// nodes of the cell that take a share.
std::map<unsigned, std::vector<Share>> sources_of(const Space &space, unsigned cell) {
  std::map<unsigned, std::vector<Share>> sources;
  for (unsigned i = 0; i < space.nodes_per_cell; ++i)
    if (!space.is_constrained(space.index(cell, i)))
      sources[space.index(cell, i)].push_back({i, 1});
  for (const auto &[node, ties] : space.hanging_nodes(cell))
    for (const auto &[master, weight] : ties)
      sources[master].push_back({node, static_cast<float>(weight)});
  return sources;
}

} // namespace

MasterRows::MasterRows(const Space &space) : space(space), rows(space.n_local()) {
  Vector uses = space.make_vector();
  for (unsigned cell = 0; cell < space.mesh.n_cells(); ++cell)
    for (const Space::HangingNode &hanging : space.hanging_nodes(cell))
      for (const Space::Tie &tie : hanging.ties)
        uses.local_element(tie.master) = 1;
  uses.compress(dealii::VectorOperation::add);
  uses.update_ghost_values();
  for (unsigned i = 0; i < space.n_local(); ++i)
    is_master.push_back(uses.local_element(i) > 0);
}

bool MasterRows::reach(unsigned cell) const {
  bool has_master = false;
  for (unsigned i = 0; i < space.nodes_per_cell; ++i)
    has_master = has_master || is_master[space.index(cell, i)];
  return has_master || !space.hanging_nodes(cell).empty();
}

/// The masters' rows of GᵀAG.
void MasterRows::add_cell(unsigned cell, const CellMatrixOf<float> &matrix) {
  const auto sources = sources_of(space, cell);
  const std::size_t n = matrix.size;
  std::vector<float> square(n * n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      square[i * n + j] = square[j * n + i] = matrix.entries[packed_index(i, j)];
  std::vector<GlobalIndex> columns;
  std::vector<unsigned> masters;
  for (const auto &[index, shares] : sources) {
    columns.push_back(space.partitioner().local_to_global(index));
    if (is_master[index])
      masters.push_back(index);
  }

  // Both products combine whole rows: first of A, then of the transposed first product.
  const auto combine = [](const std::vector<Share> &shares, const std::vector<float> &of,
                          std::vector<float> &sum) {
    const std::size_t length = sum.size();
    std::fill(sum.begin(), sum.end(), 0.0F);
    for (const Share &share : shares)
#pragma omp simd
      for (std::size_t j = 0; j < length; ++j)
        sum[j] += share.weight * of[share.node * length + j];
  };
  std::vector<float> product(n * masters.size());
  std::vector<float> sum(n);
  std::vector<float *> added(masters.size());
  for (std::size_t m = 0; m < masters.size(); ++m) {
    combine(sources.at(masters[m]), square, sum);
    for (std::size_t j = 0; j < n; ++j)
      product[j * masters.size() + m] = sum[j];
    Row &row = rows[masters[m]];
    row.nodes.insert(row.nodes.end(), columns.begin(), columns.end());
    row.values.resize(row.nodes.size());
    added[m] = &row.values[row.values.size() - columns.size()];
  }
  sum.resize(masters.size());
  for (const auto &[index, shares] : sources) {
    combine(shares, product, sum);
    for (std::size_t m = 0; m < masters.size(); ++m)
      *added[m]++ = sum[m];
  }
}

void MasterRows::join_ranks() {
  const auto send = [&](const EntriesByRank &from, const EntriesByRank &to, const auto &combine) {
    std::map<unsigned, std::vector<Row>> messages;
    for (const auto &[rank, entries] : from)
      for (const unsigned entry : entries)
        messages[rank].push_back(rows[entry]);
    messages = dealii::Utilities::MPI::some_to_some(space.mesh.communicator.mpi(), messages);
    for (const auto &[rank, entries] : to)
      for (std::size_t i = 0; i < entries.size(); ++i)
        combine(rows[entries[i]], messages.at(rank)[i]);
  };
  const SharedEntries shared(space);
  send(shared.ghosts, shared.owned, [](Row &own, const Row &received) {
    own.nodes.insert(own.nodes.end(), received.nodes.begin(), received.nodes.end());
    own.values.insert(own.values.end(), received.values.begin(), received.values.end());
  });
  send(shared.owned, shared.ghosts, [](Row &own, const Row &received) { own = received; });

  // Blocks hold local unknowns alone. Any others go to one spare place.
  const dealii::Utilities::MPI::Partitioner &partitioner = space.partitioner();
  for (Row &row : rows)
    for (GlobalIndex &node : row.nodes)
      node = partitioner.in_local_range(node) || partitioner.is_ghost_entry(node)
                 ? partitioner.global_to_local(node)
                 : rows.size();
  place_of.assign(rows.size() + 1, space.nodes_per_cell);
}

void MasterRows::fill(const std::vector<unsigned> &nodes, std::vector<float> &block) {
  const std::size_t n = nodes.size();
  for (unsigned j = 0; j < n; ++j)
    place_of[nodes[j]] = j;
  std::vector<float> entries;
  for (std::size_t i = 0; i < n; ++i) {
    const bool hangs = space.is_constrained(nodes[i]);
    if (!hangs && !is_master[nodes[i]])
      continue;
    entries.assign(n + 1, 0);
    entries[i] = hangs ? 1 : 0;
    const Row &row = rows[nodes[i]];
    for (std::size_t entry = 0; entry < row.nodes.size(); ++entry)
      entries[place_of[row.nodes[entry]]] += row.values[entry];
    for (std::size_t j = 0; j < n; ++j)
      block[packed_index(std::max(i, j), std::min(i, j))] = entries[j];
  }
  for (const unsigned node : nodes)
    place_of[node] = n;
}

} // namespace surflow
