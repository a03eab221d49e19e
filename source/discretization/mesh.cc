#include <surflow/discretization/fields/space.h>
#include <surflow/discretization/mesh.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <boost/pending/disjoint_sets.hpp>

#include <cmath>
#include <set>

namespace surflow {

namespace {

/// For each entity, the lowest global number of an entity in its piece.
std::vector<double> piece_labels(const Space &entities) {
  const unsigned n = entities.n_local();
  boost::disjoint_sets_with_storage<> connected(n);
  for (unsigned cell = 0; cell < entities.mesh.n_cells(); ++cell)
    for (unsigned i = 1; i < entities.nodes_per_cell; ++i)
      connected.union_set(entities.index(cell, 0), entities.index(cell, i));

  Vector labels = entities.make_vector();
  std::vector<double> lowest(n);
  for (unsigned entity = 0; entity < n; ++entity)
    lowest[entity] = labels.get_partitioner()->local_to_global(entity);

  bool changed = true;
  while (entities.mesh.communicator.any(changed)) {
    for (unsigned entity = 0; entity < n; ++entity) {
      double &of_root = lowest[connected.find_set(entity)];
      of_root = std::min(of_root, lowest[entity]);
    }
    labels.zero_out_ghost_values();
    for (unsigned entity = 0; entity < n; ++entity)
      labels.local_element(entity) = lowest[entity] = lowest[connected.find_set(entity)];
    labels.compress(dealii::VectorOperation::min);
    labels.update_ghost_values();
    changed = !std::equal(lowest.begin(), lowest.end(), labels.begin());
    std::copy_n(labels.begin(), n, lowest.begin());
  }
  return lowest;
}

} // namespace

std::shared_ptr<const Space> Mesh::space(const Element &element) const {
  std::shared_ptr<const Space> shared = spaces[element].lock();
  if (!shared)
    spaces[element] = shared = std::make_shared<Space>(*this, element);
  return shared;
}

std::uint64_t Mesh::n_unknowns(unsigned degree) const {
  return count_on_entities(degree - 1);
}

std::uint64_t Mesh::n_nonzeros(unsigned row_degree, unsigned column_degree) const {
  // A pair of nodes belongs to the smallest entity that holds both. Along each direction of that
  // entity, every pair of positions occurs but the two where both lie at the same end.
  return count_on_entities((row_degree + 1) * (column_degree + 1) - 2);
}

/// Σ_d (entities of dimension d) · per_direction^d
std::uint64_t Mesh::count_on_entities(std::uint64_t per_direction) const {
  std::uint64_t total = 0;
  for (unsigned d = 4; d-- > 0;)
    total = total * per_direction + n_global_entities[d];
  return total;
}

void Mesh::release_spaces() {
  for (const auto &[element, space] : spaces)
    require(space.use_count() == (entity_space && element == scalar_element(2) ? 1 : 0),
            "no space in use on a mesh that changes");
  entity_space.reset();
}

void Mesh::survey(unsigned n_cells) {
  n_own_cells = n_cells;
  // A grid can miss the surface altogether, and deal.II cannot partition a space without unknowns.
  if (!communicator.any(n_cells > 0))
    return;
  entity_space = space(scalar_element(2));
  count_entities();
  find_pieces();
}

void Mesh::count_entities() {
  std::vector<double> counts(4, 0);
  entities().for_each_owned_node([&](unsigned node, unsigned, unsigned i) {
    // An entity extends along the axes on which its node lies inside the cell.
    const unsigned entity_dim =
        (i % 3 == 1 ? 1 : 0) + (i / 3 % 3 == 1 ? 1 : 0) + (i / 9 == 1 ? 1 : 0);
    counts[entity_dim] += entities().is_constrained(node) ? 0 : 1;
  });
  counts = communicator.sum(counts);
  for (unsigned d = 0; d < 4; ++d)
    n_global_entities[d] = std::llround(counts[d]);
}

void Mesh::find_pieces() {
  const std::vector<double> labels = piece_labels(entities());
  const auto label_of = [&](unsigned c) { return labels[entities().index(c, 0)]; };
  std::set<double> known;
  for (unsigned c = 0; c < n_cells(); ++c)
    known.insert(label_of(c));
  for (const double label : communicator.join(std::vector(known.begin(), known.end())))
    known.insert(label);

  const std::vector<double> sorted(known.begin(), known.end());
  piece_count = sorted.size();
  cell_piece.resize(n_cells());
  for (unsigned c = 0; c < n_cells(); ++c)
    cell_piece[c] = std::lower_bound(sorted.begin(), sorted.end(), label_of(c)) - sorted.begin();
}

} // namespace surflow
