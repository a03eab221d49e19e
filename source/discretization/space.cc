#include <surflow/discretization/space.h>

namespace surflow {

Space::Space(const Topology &topology, unsigned degree)
    : Layout(topology, {1, degree - 1, power(degree - 1, 2), power(degree - 1, 3)}),
      topology(topology), degree(degree), nodes_per_cell(power(degree + 1, topology.dim)),
      nodes(std::size_t{topology.n_batches()} * nodes_per_cell * lanes),
      batch_has_ghosts(topology.n_batches(), false) {
  // Cells agree on the direction of every edge, so a node's place in its entity needs no flips.
  std::vector<unsigned> entity_of_node(nodes_per_cell, 0);
  std::vector<unsigned> place_in_entity(nodes_per_cell, 0);
  for (unsigned i = 0; i < nodes_per_cell; ++i)
    for (unsigned axis = topology.dim; axis-- > 0;) {
      const unsigned position = i / power(degree + 1, axis) % (degree + 1);
      const unsigned part = position == 0 ? 0 : position == degree ? 2 : 1;
      entity_of_node[i] = 3 * entity_of_node[i] + part;
      if (part == 1)
        place_in_entity[i] = (degree - 1) * place_in_entity[i] + position - 1;
    }

  auto node = nodes.begin();
  for (unsigned batch = 0; batch < topology.n_batches(); ++batch) {
    std::array<const unsigned *, lanes> entities{};
    for (unsigned lane = 0; lane < lanes; ++lane)
      entities[lane] = &topology.cell_entities[std::size_t{topology.cell(batch, lane)} *
                                               topology.entities_per_cell()];
    const auto first = node;
    for (unsigned i = 0; i < nodes_per_cell; ++i)
      for (unsigned lane = 0; lane < lanes; ++lane)
        *node++ = start(entities[lane][entity_of_node[i]]) + place_in_entity[i];
    batch_has_ghosts[batch] = *std::max_element(first, node) >= n_owned();
  }
}

void Space::gather(unsigned batch, const double *owned, const double *ghosts, Pack *cells) const {
  const std::size_t n = std::size_t{nodes_per_cell} * lanes;
  const unsigned *index = &nodes[batch * n];
  double *__restrict values = scalars(cells);
  if (batch_has_ghosts[batch]) {
    const std::size_t first_ghost = n_owned();
    for (std::size_t i = 0; i < n; ++i)
      values[i] = index[i] < first_ghost ? owned[index[i]] : ghosts[index[i] - first_ghost];
  } else {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < n; ++i)
      values[i] = owned[index[i]];
  }
}

void Space::scatter(unsigned batch, const Pack *cells, double *owned, double *ghosts) const {
  const std::size_t n = std::size_t{nodes_per_cell} * lanes;
  const unsigned *index = &nodes[batch * n];
  const double *__restrict values = scalars(cells);
  const unsigned n_filled = topology.n_filled_lanes(batch);
  if (batch_has_ghosts[batch] || n_filled < lanes) {
    const std::size_t first_ghost = n_owned();
    for (std::size_t i = 0; i < n; ++i)
      if (i % lanes < n_filled)
        (index[i] < first_ghost ? owned[index[i]] : ghosts[index[i] - first_ghost]) += values[i];
  } else {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < n; ++i)
      owned[index[i]] += values[i];
  }
}

void Space::for_each_node(const std::function<void(unsigned, unsigned, unsigned)> &f) const {
  std::vector<bool> seen(n_local(), false);
  const unsigned n_cells = topology.n_cells();
  for (unsigned cell = 0; cell < n_cells; ++cell)
    for (unsigned i = 0; i < nodes_per_cell; ++i)
      if (const unsigned index = node(cell, i); !seen[index]) {
        seen[index] = true;
        f(index, cell, i);
      }
}

std::vector<double> Space::multiplicity() const {
  std::vector<double> counts(n_local(), 0);
  const std::vector<Pack> ones(nodes_per_cell, broadcast(1));
  for (unsigned batch = 0; batch < topology.n_batches(); ++batch)
    scatter(batch, ones.data(), counts.data(), counts.data() + n_owned());
  merge_everywhere(counts.data());
  return counts;
}

std::vector<unsigned> Space::node_pieces() const {
  std::vector<unsigned> pieces(n_local(), 0);
  if (topology.n_pieces > 1)
    for_each_node([&](unsigned index, unsigned cell, unsigned) {
      pieces[index] = topology.cell_piece[cell];
    });
  return pieces;
}

std::vector<Pack> NodalField::gather(unsigned batch) const {
  std::vector<Pack> cells(std::size_t{n_components} * space->nodes_per_cell);
  for (unsigned c = 0; c < n_components; ++c)
    space->gather(batch, component(c), component(c) + space->n_owned(),
                  &cells[std::size_t{c} * space->nodes_per_cell]);
  return cells;
}

NodalField NodalField::from_owned(const Space &space, unsigned n_components, const double *owned) {
  NodalField field(space, n_components);
  for (unsigned c = 0; c < n_components; ++c, owned += space.n_owned()) {
    std::copy_n(owned, space.n_owned(), field.component(c));
    space.update_ghosts(owned, field.component(c) + space.n_owned());
  }
  return field;
}

NodalField
NodalField::average(const Space &space,
                    const std::function<std::vector<PointPack>(unsigned)> &batch_values) {
  NodalField field(space, 3);
  std::vector<Pack> component(space.nodes_per_cell);
  for (unsigned batch = 0; batch < space.topology.n_batches(); ++batch) {
    const std::vector<PointPack> values = batch_values(batch);
    for (unsigned c = 0; c < 3; ++c) {
      for (unsigned i = 0; i < space.nodes_per_cell; ++i)
        component[i] = values[i][c];
      space.scatter(batch, component.data(), field.component(c),
                    field.component(c) + space.n_owned());
    }
  }
  const std::vector<double> n_cells = space.multiplicity();
  for (unsigned c = 0; c < 3; ++c) {
    space.merge_everywhere(field.component(c));
    for (std::size_t i = 0; i < n_cells.size(); ++i)
      field.component(c)[i] /= n_cells[i];
  }
  return field;
}

} // namespace surflow
