#include "hanging_couplings.h"

#include "shared_entries.h"

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

namespace surflow {

namespace {

/// The nodes that a cell's values come from: columns of E + T/2, and rows of Tᵀ.
struct Sources {
  struct Share {
    unsigned node;
    double weight;
  };

  Sources(const Space &space, unsigned cell) {
    for (const Space::Tie &tie : space.constraints_of(cell / lanes).ties)
      if (tie.slot % lanes == cell % lanes && tie.slot / lanes < space.nodes_per_cell)
        masters[tie.master].push_back({tie.slot / lanes, tie.weight});
    for (unsigned i = 0; i < space.nodes_per_cell && !masters.empty(); ++i)
      if (!space.is_constrained(space.index(cell, i)))
        free.push_back(i);
  }

  /// By the local index of the master: its weights at the cell's hanging nodes.
  std::map<unsigned, std::vector<Share>> masters;
  std::vector<unsigned> free;
};

} // namespace

HangingCouplings::HangingCouplings(const Space &space)
    : space(space), rows(space.n_local() / space.n_components) {}

void HangingCouplings::add_cell(unsigned cell, const CellMatrix &matrix) {
  const Sources sources(space, cell);
  const std::size_t n = space.nodes_per_cell;
  const std::size_t size = matrix.size;
  const unsigned n_components = space.n_components;
  std::vector<double> product;
  for (const auto &[master, shares] : sources.masters) {
    // The master's rows of TᵀA.
    product.assign(n_components * size, 0);
    for (const auto &[i, weight] : shares)
      for (std::size_t c = 0; c < n_components; ++c)
        for (std::size_t j = 0; j < size; ++j)
          product[c * size + j] += weight * matrix(c * n + i, j);

    Row &row = rows[master / n_components];
    const auto append = [&](unsigned index, const auto &column, double factor) {
      row.nodes.push_back(space.partitioner().local_to_global(index));
      for (std::size_t c = 0; c < n_components; ++c)
        for (std::size_t d = 0; d < n_components; ++d) {
          double sum = 0;
          for (const auto &[j, weight] : column)
            sum += weight * product[c * size + d * n + j];
          row.values.push_back(static_cast<float>(factor * sum));
        }
    };
    for (const unsigned j : sources.free)
      append(space.index(cell, j), std::array{Sources::Share{j, 1}}, 1);
    for (const auto &[other, other_shares] : sources.masters)
      append(other, other_shares, 0.5);
  }
}

void HangingCouplings::join_ranks() {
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

void HangingCouplings::add_to_block(unsigned cell, std::vector<float> &block) const {
  const std::size_t n = space.nodes_per_cell;
  const std::size_t n_components = space.n_components;
  std::map<std::uint64_t, unsigned> node_of;
  for (unsigned i = 0; i < n; ++i)
    node_of[space.partitioner().local_to_global(space.index(cell, i))] = i;

  for (unsigned i = 0; i < n; ++i) {
    const Row &row = rows[space.index(cell, i) / n_components];
    for (std::size_t entry = 0; entry < row.nodes.size(); ++entry)
      if (const auto found = node_of.find(row.nodes[entry]); found != node_of.end())
        for (std::size_t cd = 0; cd < n_components * n_components; ++cd) {
          const std::size_t a = cd / n_components * n + i;
          const std::size_t b = cd % n_components * n + found->second;
          block[packed_index(std::max(a, b), std::min(a, b))] +=
              (a == b ? 2.0F : 1.0F) * row.values[entry * n_components * n_components + cd];
        }
  }
}

} // namespace surflow
