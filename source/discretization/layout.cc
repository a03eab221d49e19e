#include <surflow/discretization/layout.h>

namespace surflow {

Layout::Layout(const Topology &topology, const std::array<unsigned, 4> &block_size)
    : topology(topology), starts(topology.entity_dim.size() + 1, 0) {
  for (std::size_t entity = 0; entity < topology.entity_dim.size(); ++entity)
    starts[entity + 1] = starts[entity] + block_size[topology.entity_dim[entity]];

  for (const Topology::Neighbor &neighbor : topology.neighbors) {
    const std::size_t before = shared_entries.size();
    for (const unsigned entity : neighbor.shared)
      for (std::size_t i = starts[entity]; i < starts[entity + 1]; ++i)
        shared_entries.push_back(i);
    n_shared_entries.push_back(shared_entries.size() - before);
  }
}

void Layout::exchange(void *shared, void *ghosts, std::size_t entry_size,
                      Direction direction) const {
  constexpr int tag = 7301;
  std::vector<MPI_Request> requests;
  const auto transfer = [&](bool send, void *array, std::size_t first, std::size_t n,
                            unsigned rank) {
    if (n == 0)
      return;
    char *data = static_cast<char *>(array) + first * entry_size;
    const int bytes = static_cast<int>(n * entry_size);
    MPI_Comm communicator = topology.communicator.mpi();
    MPI_Request *request = &requests.emplace_back();
    if (send)
      MPI_Isend(data, bytes, MPI_BYTE, static_cast<int>(rank), tag, communicator, request);
    else
      MPI_Irecv(data, bytes, MPI_BYTE, static_cast<int>(rank), tag, communicator, request);
  };

  std::size_t first_shared = 0;
  for (std::size_t i = 0; i < topology.neighbors.size(); ++i) {
    const Topology::Neighbor &neighbor = topology.neighbors[i];
    transfer(direction == Direction::to_ghosts, shared, first_shared, n_shared_entries[i],
             neighbor.rank);
    transfer(direction == Direction::to_owners, ghosts, starts[neighbor.first_ghost] - n_owned(),
             starts[neighbor.end_ghost] - starts[neighbor.first_ghost], neighbor.rank);
    first_shared += n_shared_entries[i];
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

} // namespace surflow
