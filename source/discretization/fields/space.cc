// How a Space moves values between vectors and cells.

#include <surflow/discretization/fields/space.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <cstring>

namespace surflow {

namespace {

/// Moves one node of each cell of a batch between a vector and its n packs, which lie `stride`
/// apart.
template <class Number, unsigned n, class Lanes = std::make_index_sequence<lanes_of<Number>>>
struct NodeMover;

template <class Number, unsigned n, std::size_t... lane>
struct NodeMover<Number, n, std::index_sequence<lane...>> {
  using Pack = PackOf<Number>;
  static constexpr std::size_t width = sizeof...(lane);

  static void gather(const Number *entries, const unsigned *index, Pack *packs,
                     std::size_t stride) {
#pragma GCC unroll 3
    for (std::size_t c = 0; c < n; ++c)
      packs[c * stride] = Pack{entries[n * index[lane] + c]...};
  }

  static void scatter(const Pack *packs, std::size_t stride, const unsigned *index,
                      std::size_t n_lanes, Number *entries) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < n_lanes; ++i)
#pragma GCC unroll 3
      for (std::size_t c = 0; c < n; ++c)
        entries[n * index[i] + c] += scalars(packs + c * stride)[i];
  }

  static void gather_run(const Number *run, Pack *packs, std::size_t stride) {
    packs[0] = component<0>(run);
    if constexpr (n == 3) {
      packs[stride] = component<1>(run);
      packs[2 * stride] = component<2>(run);
    }
  }

  static void scatter_run(const Pack *packs, std::size_t stride, Number *run) {
    if constexpr (n == 1) {
      add(*packs, run);
    } else {
      add(interleaved<0>(packs, stride), run);
      add(interleaved<width>(packs, stride), run + width);
      add(interleaved<2 * width>(packs, stride), run + 2 * width);
    }
  }

private:
  static Pack load(const Number *entries) {
    Pack pack;
    std::memcpy(&pack, entries, sizeof(pack));
    return pack;
  }

  static void add(Pack pack, Number *entries) {
    pack += load(entries);
    std::memcpy(entries, &pack, sizeof(pack));
  }

  /// run[n * lane + c]
  template <std::size_t c>
  static Pack component(const Number *run) {
    if constexpr (n == 1) {
      return load(run);
    } else {
      const Pack early =
          __builtin_shufflevector(load(run), load(run + width), (3 * lane + c) % (2 * width)...);
      return __builtin_shufflevector(early, load(run + 2 * width),
                                     3 * lane + c < 2 * width ? lane : 3 * lane + c - width...);
    }
  }

  /// The inverse of that, for the entries of a run from `first` on.
  template <std::size_t first>
  static Pack interleaved(const Pack *packs, std::size_t stride) {
    const Pack two = __builtin_shufflevector(
        packs[0], packs[stride], (first + lane) % 3 % 2 * width + (first + lane) / 3 ...);
    return __builtin_shufflevector(two, packs[2 * stride],
                                   (first + lane) % 3 < 2 ? lane : width + (first + lane) / 3 ...);
  }
};

/// Calls f with the number of components as a compile-time constant.
template <class F>
__attribute__((flatten)) void with_components(const Space &space, const F &f) {
  if (space.n_components == 1)
    f(std::integral_constant<unsigned, 1>());
  else
    f(std::integral_constant<unsigned, 3>());
}

/// Calls f(ties, the node's first component among the packs, number of components).
template <class Number, class F>
void for_each_hanging_node(const Space &space, unsigned batch, PackOf<Number> *cells, const F &f) {
  if (space.has_constraints())
    with_components(space, [&](auto n) {
      for (unsigned lane = 0; lane < space.mesh.n_filled_lanes<Number>(batch); ++lane)
        for (const auto &[node, ties] : space.hanging_nodes(batch * lanes_of<Number> + lane))
          f(ties, scalars(cells + node) + lane, n);
    });
}

} // namespace

unsigned Space::n_owned() const {
  return partitioner().locally_owned_size();
}

unsigned Space::n_local() const {
  return n_owned() + partitioner().n_ghost_indices();
}

unsigned Space::first_jump() const {
  return partitioner().global_to_local(partitioner().size() - jumps.n_ways);
}

std::vector<double> Space::jumps_in(const Vector &vector) const {
  std::vector<double> amounts(jumps.n_ways, 0);
  if (jumps.n_ways > 0 && first_jump() < n_owned())
    std::copy_n(vector.begin() + first_jump(), jumps.n_ways, amounts.begin());
  return amounts.empty() ? amounts : mesh.communicator.sum(amounts);
}

void Space::set_jumps(const std::vector<double> &amounts, Vector &vector) const {
  require(amounts.size() == jumps.n_ways, "an amount for each jump");
  if (jumps.n_ways > 0 && first_jump() < n_owned())
    std::copy(amounts.begin(), amounts.end(), vector.begin() + first_jump());
}

void copy_nodes(const Vector &from, Vector &to) {
  std::copy_n(from.begin(), std::min(from.locally_owned_size(), to.locally_owned_size()),
              to.begin());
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
  const std::size_t n_nodes = nodes_per_cell;
  const std::size_t first_cell = std::size_t{batch} * lanes_of<Number>;
  const std::uint8_t *runs = &tables->is_run[first_cell / width * n_nodes];
  const unsigned *index = &tables->nodes[first_cell / width * n_nodes * width + first_cell % width];
  const Number *entries = vector.begin();
  with_components(*this, [=](auto n) {
    for (std::size_t i = 0; i < n_nodes; ++i)
      if (runs[i] != 0)
        NodeMover<Number, n>::gather_run(entries + n * index[i * width], cells + i, n_nodes);
      else
        NodeMover<Number, n>::gather(entries, index + i * width, cells + i, n_nodes);
  });
}

template <class Number>
void Space::scatter_plain(unsigned batch, const PackOf<Number> *cells,
                          VectorOf<Number> &vector) const {
  const std::size_t n_nodes = nodes_per_cell;
  const std::size_t first_cell = std::size_t{batch} * lanes_of<Number>;
  const std::uint8_t *runs = &tables->is_run[first_cell / width * n_nodes];
  const unsigned *index = &tables->nodes[first_cell / width * n_nodes * width + first_cell % width];
  const unsigned n_lanes = mesh.n_filled_lanes<Number>(batch);
  Number *entries = vector.begin();
  with_components(*this, [=](auto n) {
    using Mover = NodeMover<Number, n>;
    for (std::size_t i = 0; i < n_nodes; ++i)
      if (runs[i] != 0)
        Mover::scatter_run(cells + i, n_nodes, entries + n * index[i * width]);
      else if (n_lanes == lanes_of<Number>) // With a constant, the loop over the lanes is unrolled.
        Mover::scatter(cells + i, n_nodes, index + i * width, lanes_of<Number>, entries);
      else
        Mover::scatter(cells + i, n_nodes, index + i * width, n_lanes, entries);
  });
}

template <class Number>
void Space::gather(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const {
  gather_plain(batch, vector, cells);
  const std::size_t stride = std::size_t{nodes_per_cell} * lanes_of<Number>;
  const Number *entries = vector.begin();
  for_each_hanging_node<Number>(*this, batch, cells,
                                [=](const std::vector<Tie> &ties, Number *node, auto n) {
                                  constexpr std::size_t size = n;
                                  std::array<double, size> sums{};
                                  for (const auto &[master, weight] : ties)
#pragma GCC unroll 3
                                    for (std::size_t c = 0; c < size; ++c)
                                      sums[c] += weight * entries[size * master + c];
                                  for (std::size_t c = 0; c < n; ++c)
                                    node[c * stride] = static_cast<Number>(sums[c]);
                                });
  add_jumps(batch, vector, cells);
}

template <class Number>
void Space::add_jumps(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const {
  if (jumps.n_ways == 0)
    return;
  const Number *amounts = vector.begin() + first_jump();
  for (unsigned lane = 0; lane < lanes_of<Number>; ++lane)
    jumps.add(mesh.cell<Number>(batch, lane), amounts, lanes_of<Number>, scalars(cells) + lane);
}

template <class Number>
void Space::scatter(unsigned batch, PackOf<Number> *cells, VectorOf<Number> &vector) const {
  const std::size_t stride = std::size_t{nodes_per_cell} * lanes_of<Number>;
  Number *entries = vector.begin();
  if (jumps.n_ways > 0)
    for (unsigned lane = 0, first = first_jump(); lane < mesh.n_filled_lanes<Number>(batch); ++lane)
      jumps.collect(mesh.cell<Number>(batch, lane), scalars(cells) + lane, lanes_of<Number>,
                    entries + first);
  for_each_hanging_node<Number>(
      *this, batch, cells, [=](const std::vector<Tie> &ties, Number *node, auto n) {
        constexpr std::size_t size = n;
        std::array<Number, size> values{};
        for (std::size_t c = 0; c < n; ++c)
          values[c] = std::exchange(node[c * stride], 0);
        for (const auto &[master, weight] : ties)
#pragma GCC unroll 3
          for (std::size_t c = 0; c < size; ++c)
            entries[size * master + c] += static_cast<Number>(weight) * values[c];
      });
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
template void Space::add_jumps(unsigned, const Vector &, Pack *) const;
template void Space::scatter_plain(unsigned, const Pack *, Vector &) const;
template void Space::scatter(unsigned, Pack *, Vector &) const;

template VectorOf<float> Space::make_vector() const;
template bool Space::holds(const VectorOf<float> &) const;
template void Space::gather_plain(unsigned, const VectorOf<float> &, PackOf<float> *) const;
template void Space::scatter_plain(unsigned, const PackOf<float> *, VectorOf<float> &) const;
template void Space::gather(unsigned, const VectorOf<float> &, PackOf<float> *) const;
template void Space::scatter(unsigned, PackOf<float> *, VectorOf<float> &) const;

} // namespace surflow
