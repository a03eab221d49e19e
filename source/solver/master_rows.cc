#include "master_rows.h"

#include "shared_entries.h"

#include <deal.II/base/mpi.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <boost/serialization/vector.hpp>

#include <unordered_map>

namespace surflow {

namespace {

struct Share {
  unsigned node;
  double weight;
};

/// The matrix G that gives a cell's values from a vector. By local index, each of its columns: the
/// nodes of the cell that take a share.
std::map<unsigned, std::vector<Share>> sources_of(const Space &space, unsigned cell) {
  std::map<unsigned, std::vector<Share>> sources;
  for (unsigned i = 0; i < space.nodes_per_cell; ++i)
    if (!space.is_constrained(space.index(cell, i)))
      sources[space.index(cell, i)].push_back({i, 1});
  for (const Space::Tie &tie : space.constraints_of(cell / lanes).ties)
    if (tie.slot % lanes == cell % lanes && tie.slot / lanes < space.nodes_per_cell)
      sources[tie.master].push_back({tie.slot / lanes, tie.weight});
  return sources;
}

} // namespace

MasterRows::MasterRows(const Space &space)
    : space(space), rows(space.n_local() / space.n_components) {
  Vector uses = space.make_vector();
  for (unsigned batch = 0; batch < space.mesh.n_batches(); ++batch)
    for (const Space::Tie &tie : space.constraints_of(batch).ties)
      uses.local_element(tie.master) = 1;
  uses.compress(dealii::VectorOperation::add);
  uses.update_ghost_values();
  for (unsigned i = 0; i < space.n_local(); ++i)
    is_master.push_back(uses.local_element(i) > 0);
}

/// The masters' rows of GᵀAG.
void MasterRows::add_cell(unsigned cell, const CellMatrix &matrix) {
  const auto sources = sources_of(space, cell);
  const std::size_t n = space.nodes_per_cell;
  const std::size_t size = matrix.size;
  const std::size_t n_components = space.n_components;
  std::vector<double> product;
  for (const auto &[index, shares] : sources) {
    if (!is_master[index])
      continue;
    product.assign(n_components * size, 0);
    for (const auto &[i, weight] : shares)
      for (std::size_t c = 0; c < n_components; ++c)
        for (std::size_t j = 0; j < size; ++j)
          product[c * size + j] += weight * matrix(c * n + i, j);

    Row &row = rows[index / n_components];
    for (const auto &[other, other_shares] : sources) {
      row.nodes.push_back(space.partitioner().local_to_global(other));
      for (std::size_t cd = 0; cd < n_components * n_components; ++cd) {
        double sum = 0;
        for (const auto &[j, weight] : other_shares)
          sum += weight * product[cd * n + j];
        row.values.push_back(static_cast<float>(sum));
      }
    }
  }
}

void MasterRows::join_ranks() {
  const auto send = [&](const EntriesByRank &from, const EntriesByRank &to, const auto &combine) {
    const unsigned step = space.n_components;
    std::map<unsigned, std::vector<Row>> messages;
    for (const auto &[rank, entries] : from)
      for (std::size_t i = 0; i < entries.size(); i += step)
        messages[rank].push_back(rows[entries[i] / step]);
    messages = dealii::Utilities::MPI::some_to_some(space.mesh.communicator.mpi(), messages);
    for (const auto &[rank, entries] : to)
      for (std::size_t i = 0; i < entries.size(); i += step)
        combine(rows[entries[i] / step], messages.at(rank)[i / step]);
  };
  const SharedEntries shared(space);
  send(shared.ghosts, shared.owned, [](Row &own, const Row &received) {
    own.nodes.insert(own.nodes.end(), received.nodes.begin(), received.nodes.end());
    own.values.insert(own.values.end(), received.values.begin(), received.values.end());
  });
  send(shared.owned, shared.ghosts, [](Row &own, const Row &received) { own = received; });
}

void MasterRows::fill(const std::vector<unsigned> &nodes, std::vector<float> &block) const {
  const std::size_t n = nodes.size();
  const std::size_t n_components = space.n_components;
  const std::size_t size = n_components * n;
  std::unordered_map<std::uint64_t, unsigned> place_of;
  std::vector<float> entries;
  for (unsigned i = 0; i < n; ++i) {
    const bool hangs = space.is_constrained(nodes[i]);
    if (!hangs && !is_master[nodes[i]])
      continue;
    for (unsigned j = place_of.size(); j < n; ++j)
      place_of[space.partitioner().local_to_global(nodes[j])] = j;

    entries.assign(n_components * size, 0);
    const Row &row = rows[nodes[i] / n_components];
    for (std::size_t entry = 0; entry < row.nodes.size(); ++entry)
      if (const auto found = place_of.find(row.nodes[entry]); found != place_of.end())
        for (std::size_t cd = 0; cd < n_components * n_components; ++cd)
          entries[cd * n + found->second] += row.values[entry * n_components * n_components + cd];
    for (std::size_t c = 0; c < n_components; ++c)
      for (std::size_t a = c * n + i, b = 0; b < size; ++b)
        block[packed_index(std::max(a, b), std::min(a, b))] =
            hangs && a == b ? 1 : entries[c * size + b];
  }
}

} // namespace surflow
