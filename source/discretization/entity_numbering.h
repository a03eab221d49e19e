#pragma once

#include <surflow/discretization/topology.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_tools.h>

#include <map>

namespace surflow {

/// The neighbours of a rank. `local_index` renumbers the partitioner's owned indices.
inline std::vector<Topology::Neighbor>
neighbors_of(const dealii::Utilities::MPI::Partitioner &partitioner,
             const std::vector<unsigned> &local_index) {
  std::map<unsigned, Topology::Neighbor> by_rank;
  unsigned next_ghost = partitioner.locally_owned_size();
  for (const auto &[rank, count] : partitioner.ghost_targets()) {
    by_rank[rank].first_ghost = next_ghost;
    by_rank[rank].end_ghost = next_ghost += count;
  }
  std::vector<unsigned> shared;
  for (const auto &[begin, end] : partitioner.import_indices())
    for (unsigned i = begin; i < end; ++i)
      shared.push_back(local_index[i]);
  auto next_shared = shared.begin();
  for (const auto &[rank, count] : partitioner.import_targets()) {
    by_rank[rank].shared.assign(next_shared, next_shared + count);
    next_shared += count;
  }

  std::vector<Topology::Neighbor> neighbors;
  for (auto &[rank, neighbor] : by_rank) {
    neighbor.rank = rank;
    neighbors.push_back(std::move(neighbor));
  }
  return neighbors;
}

/// The topology of the owned cells that carry unknowns, in the order of the active cells. Q2 has
/// one unknown on each entity, so its parallel numbering is that of the entities.
template <int dim, int spacedim>
Topology topology_of_q2(const dealii::DoFHandler<dim, spacedim> &q2,
                        const Communicator &communicator) {
  using GlobalIndex = dealii::types::global_dof_index;
  const std::vector<unsigned> hierarchic =
      dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(2);
  const dealii::IndexSet &owned = q2.locally_owned_dofs();
  Topology topology;
  topology.communicator = communicator;
  topology.dim = dim;
  // A grid can miss the surface altogether, and the partitioner would divide by zero.
  if (q2.n_dofs() == 0)
    return topology;

  std::vector<GlobalIndex> global;
  std::vector<GlobalIndex> ghosts;
  std::vector<GlobalIndex> of_cell(hierarchic.size());
  for (const auto &cell : q2.active_cell_iterators())
    if (cell->is_locally_owned() && cell->get_fe().n_dofs_per_cell() > 0) {
      cell->get_dof_indices(of_cell);
      for (const unsigned i : hierarchic) {
        global.push_back(of_cell[i]);
        if (!owned.is_element(of_cell[i]))
          ghosts.push_back(of_cell[i]);
      }
    }
  std::sort(ghosts.begin(), ghosts.end());
  dealii::IndexSet ghost_set(owned.size());
  ghost_set.add_indices(ghosts.begin(), std::unique(ghosts.begin(), ghosts.end()));
  const dealii::Utilities::MPI::Partitioner partitioner(owned, ghost_set, communicator.mpi());

  topology.n_owned_entities = partitioner.locally_owned_size();
  topology.entity_dim.resize(topology.n_owned_entities + partitioner.n_ghost_indices());
  topology.cell_entities.reserve(global.size());

  // Owned entities are numbered as the cells first meet them, which keeps neighbours close.
  std::vector<unsigned> local_index(topology.n_owned_entities,
                                    dealii::numbers::invalid_unsigned_int);
  unsigned n_met = 0;
  for (std::size_t i = 0; i < global.size(); ++i) {
    unsigned entity = partitioner.global_to_local(global[i]);
    if (entity < topology.n_owned_entities) {
      if (local_index[entity] == dealii::numbers::invalid_unsigned_int)
        local_index[entity] = n_met++;
      entity = local_index[entity];
    }
    topology.cell_entities.push_back(entity);
    const unsigned place = i % hierarchic.size();
    topology.entity_dim[entity] =
        (place % 3 == 1 ? 1 : 0) + (place / 3 % 3 == 1 ? 1 : 0) + (place / 9 == 1 ? 1 : 0);
  }
  AssertThrow(n_met == topology.n_owned_entities, dealii::ExcInternalError());
  topology.neighbors = neighbors_of(partitioner, local_index);
  topology.find_pieces_and_count();
  return topology;
}

} // namespace surflow
