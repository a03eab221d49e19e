#pragma once

#include <surflow/discretization/topology.h>

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

namespace surflow {

/// A distributed array with a block of entries on each entity, and its exchange between ranks.
/// Owned entries and ghosts may lie in separate arrays, so vectors need no room for ghosts.
class Layout {
public:
  /// block_size[d] entries lie on each entity of dimension d.
  Layout(const Topology &topology, const std::array<unsigned, 4> &block_size);

  /// Where the entity's block starts, if ghosts follow the owned entries.
  std::size_t start(unsigned entity) const { return starts[entity]; }
  std::size_t n_owned() const { return starts[topology.n_owned_entities]; }
  std::size_t n_ghosts() const { return n_local() - n_owned(); }
  std::size_t n_local() const { return starts.back(); }

  template <class T>
  void update_ghosts(const T *owned, T *ghosts) const {
    std::vector<T> shared;
    shared.reserve(shared_entries.size());
    for (const std::size_t i : shared_entries)
      shared.push_back(owned[i]);
    exchange(shared.data(), ghosts, sizeof(T), Direction::to_ghosts);
  }

  /// owned = combine(owned, ghost), for every ghost of it on another rank.
  template <class T, class Combine = std::plus<T>>
  void merge_ghosts(T *ghosts, T *owned, const Combine &combine = {}) const {
    std::vector<T> shared(shared_entries.size());
    exchange(shared.data(), ghosts, sizeof(T), Direction::to_owners);
    for (std::size_t i = 0; i < shared.size(); ++i)
      owned[shared_entries[i]] = combine(owned[shared_entries[i]], shared[i]);
  }

  /// Both in turn, on n_local() entries: afterwards all copies of an entry hold the result.
  template <class T, class Combine = std::plus<T>>
  void merge_everywhere(T *local, const Combine &combine = {}) const {
    merge_ghosts(local + n_owned(), local, combine);
    update_ghosts(local, local + n_owned());
  }

private:
  enum class Direction { to_ghosts, to_owners };
  void exchange(void *shared, void *ghosts, std::size_t entry_size, Direction direction) const;

  const Topology &topology;
  std::vector<std::size_t> starts;
  /// The owned entries that are ghosts elsewhere, neighbour by neighbour, and their numbers.
  std::vector<std::size_t> shared_entries;
  std::vector<std::size_t> n_shared_entries;
};

} // namespace surflow
