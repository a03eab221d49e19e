#include <surflow/discretization/layout.h>
#include <surflow/discretization/topology.h>

#include <boost/pending/disjoint_sets.hpp>

#include <cmath>
#include <limits>
#include <set>

namespace surflow {

namespace {

/// Σ_d (entities of dimension d) · per_direction^d
std::uint64_t count_on_entities(const Topology &topology, std::uint64_t per_direction) {
  std::uint64_t total = 0;
  for (unsigned d = 4; d-- > 0;)
    total = total * per_direction + topology.n_global_entities[d];
  return total;
}

/// For each entity, the lowest global number of an entity in its piece.
std::vector<std::uint64_t> piece_labels(const Topology &topology) {
  const std::size_t n = topology.entity_dim.size();
  boost::disjoint_sets_with_storage<> connected(n);
  for (unsigned cell = 0; cell < topology.n_cells(); ++cell)
    for (unsigned i = 1; i < topology.entities_per_cell(); ++i)
      connected.union_set(topology.entity(cell, 0), topology.entity(cell, i));

  std::vector<std::uint64_t> labels(n, std::numeric_limits<std::uint64_t>::max());
  const std::uint64_t first = topology.communicator.sum_before(topology.n_owned_entities);
  for (unsigned entity = 0; entity < topology.n_owned_entities; ++entity)
    labels[entity] = first + entity;

  const Layout layout(topology, {1, 1, 1, 1});
  const auto lower = [](std::uint64_t a, std::uint64_t b) { return std::min(a, b); };
  while (true) {
    const std::vector<std::uint64_t> before = labels;
    layout.merge_everywhere(labels.data(), lower);
    for (std::size_t entity = 0; entity < n; ++entity) {
      std::uint64_t &root_label = labels[connected.find_set(entity)];
      root_label = lower(root_label, labels[entity]);
    }
    for (std::size_t entity = 0; entity < n; ++entity)
      labels[entity] = labels[connected.find_set(entity)];
    if (!topology.communicator.any(labels != before))
      return labels;
  }
}

} // namespace

std::uint64_t Topology::n_unknowns(unsigned degree) const {
  return count_on_entities(*this, degree - 1);
}

std::uint64_t Topology::n_nonzeros(unsigned row_degree, unsigned column_degree) const {
  // A pair of nodes belongs to the smallest entity that holds both. Along each direction of that
  // entity, every pair of positions occurs but the two where both lie at the same end.
  return count_on_entities(*this, (row_degree + 1) * (column_degree + 1) - 2);
}

void Topology::find_pieces_and_count() {
  std::vector<double> counts(4, 0);
  for (unsigned entity = 0; entity < n_owned_entities; ++entity)
    ++counts[entity_dim[entity]];
  counts = communicator.sum(counts);
  for (unsigned d = 0; d < 4; ++d)
    n_global_entities[d] = std::llround(counts[d]);

  const std::vector<std::uint64_t> labels = piece_labels(*this);
  const std::set<std::uint64_t> local(labels.begin(), labels.end());
  std::vector<std::uint64_t> all = communicator.join(std::vector(local.begin(), local.end()));
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  n_pieces = all.size();
  cell_piece.resize(n_cells());
  for (unsigned c = 0; c < n_cells(); ++c)
    cell_piece[c] = std::lower_bound(all.begin(), all.end(), labels[entity(c, 0)]) - all.begin();
}

} // namespace surflow
