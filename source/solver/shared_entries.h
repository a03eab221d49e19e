#pragma once

#include <surflow/discretization/fields/space.h>

#include <deal.II/base/partitioner.h>

#include <map>
#include <vector>

namespace surflow {

/// Local indices of a vector, by the rank at the other end. Both ends list them in the same order.
using EntriesByRank = std::map<unsigned, std::vector<unsigned>>;

/// The entries of a space's vectors that are on several ranks.
struct SharedEntries {
  explicit SharedEntries(const Space &space) {
    const dealii::Utilities::MPI::Partitioner &partitioner = space.partitioner();
    unsigned next_ghost = partitioner.locally_owned_size();
    for (const auto &[rank, count] : partitioner.ghost_targets())
      for (unsigned i = 0; i < count; ++i)
        ghosts[rank].push_back(next_ghost++);

    std::vector<unsigned> wanted;
    for (const auto &[begin, end] : partitioner.import_indices())
      for (unsigned entry = begin; entry < end; ++entry)
        wanted.push_back(entry);
    auto next = wanted.begin();
    for (const auto &[rank, count] : partitioner.import_targets()) {
      owned[rank].assign(next, next + count);
      next += count;
    }
  }

  EntriesByRank ghosts;
  EntriesByRank owned;
};

} // namespace surflow
