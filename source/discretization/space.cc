// How a Space moves values between vectors and cells.

#include <surflow/discretization/space.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

namespace {

/// Calls move(scalar of the packs, entry of the vector) for the filled lanes of a batch.
template <unsigned n_components, class Move>
void for_each_unknown(const unsigned *index, std::size_t n_nodes, unsigned n_filled_lanes,
                      const Move &move) {
  for (std::size_t first = 0; first < n_nodes * lanes; first += lanes)
#pragma GCC unroll 8
    for (std::size_t slot = first; slot < first + n_filled_lanes; ++slot) {
      const std::size_t entry = index[slot];
#pragma GCC unroll 3
      for (std::size_t c = 0; c < n_components; ++c)
        move(c * n_nodes * lanes + slot, entry + c);
    }
}

template <class Move>
__attribute__((flatten)) void for_each_unknown(const Space &space, const unsigned *index,
                                               unsigned n_filled_lanes, const Move &move) {
  const auto for_lanes = [&](unsigned n_lanes) {
    if (space.n_components == 1)
      for_each_unknown<1>(index, space.nodes_per_cell, n_lanes, move);
    else
      for_each_unknown<3>(index, space.nodes_per_cell, n_lanes, move);
  };
  // With a constant number of lanes, their loop is unrolled.
  if (n_filled_lanes == lanes)
    for_lanes(lanes);
  else
    for_lanes(n_filled_lanes);
}

} // namespace

unsigned Space::n_owned() const {
  return partitioner().locally_owned_size();
}

unsigned Space::n_local() const {
  return n_owned() + partitioner().n_ghost_indices();
}

template <class Number>
VectorOf<Number> Space::make_vector() const {
  return VectorOf<Number>(vector_partitioner);
}

template <class Number>
bool Space::holds(const VectorOf<Number> &vector) const {
  return vector.get_partitioner() == vector_partitioner;
}

template <class Number>
void Space::gather_plain(unsigned batch, const VectorOf<Number> &vector,
                         PackOf<Number> *cells) const {
  const Number *__restrict entries = vector.begin();
  Number *__restrict values = scalars(cells);
  for_each_unknown(*this, &indices[std::size_t{batch} * nodes_per_cell * lanes], lanes,
                   [=](std::size_t slot, std::size_t entry) { values[slot] = entries[entry]; });
}

template <class Number>
void Space::scatter_plain(unsigned batch, const PackOf<Number> *cells,
                          VectorOf<Number> &vector) const {
  Number *__restrict entries = vector.begin();
  const Number *__restrict values = scalars(cells);
  for_each_unknown(*this, &indices[std::size_t{batch} * nodes_per_cell * lanes],
                   mesh.n_filled_lanes(batch),
                   [=](std::size_t slot, std::size_t entry) { entries[entry] += values[slot]; });
}

template <class Number>
void Space::gather(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const {
  gather_plain(batch, vector, cells);
  for (const unsigned slot : constraints_of(batch).slots)
    scalars(cells)[slot] = 0;
  for (const Tie &tie : constraints_of(batch).ties)
    scalars(cells)[tie.slot] += tie.weight * vector.local_element(tie.master);
}

template <class Number>
void Space::scatter(unsigned batch, PackOf<Number> *cells, VectorOf<Number> &vector) const {
  for (const Tie &tie : constraints_of(batch).ties)
    vector.local_element(tie.master) += tie.weight * scalars(cells)[tie.slot];
  for (const unsigned slot : constraints_of(batch).slots)
    scalars(cells)[slot] = 0;
  scatter_plain(batch, cells, vector);
}

void Space::for_each_owned_node(const std::function<void(unsigned, unsigned, unsigned)> &f) const {
  std::vector<bool> seen(n_owned() / n_components, false);
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned i = 0; i < nodes_per_cell; ++i)
      if (const unsigned node = index(cell, i) / n_components; node < seen.size() && !seen[node]) {
        seen[node] = true;
        f(node, cell, i);
      }
}

std::vector<double> Space::multiplicity() const {
  Vector counts = make_vector();
  const std::vector<Pack> ones(unknowns_per_cell, broadcast(1));
  for (unsigned batch = 0; batch < mesh.n_batches(); ++batch)
    scatter_plain(batch, ones.data(), counts);
  counts.compress(dealii::VectorOperation::add);
  counts.update_ghost_values();
  return {counts.begin(), counts.begin() + n_local()};
}

template Vector Space::make_vector() const;
template bool Space::holds(const Vector &) const;
template void Space::gather_plain(unsigned, const Vector &, Pack *) const;
template void Space::gather(unsigned, const Vector &, Pack *) const;
template void Space::scatter_plain(unsigned, const Pack *, Vector &) const;
template void Space::scatter(unsigned, Pack *, Vector &) const;

template VectorOf<float> Space::make_vector() const;
template bool Space::holds(const VectorOf<float> &) const;
template void Space::gather_plain(unsigned, const VectorOf<float> &, PackOf<float> *) const;
template void Space::scatter_plain(unsigned, const PackOf<float> *, VectorOf<float> &) const;
template void Space::gather(unsigned, const VectorOf<float> &, PackOf<float> *) const;
template void Space::scatter(unsigned, PackOf<float> *, VectorOf<float> &) const;

} // namespace surflow
