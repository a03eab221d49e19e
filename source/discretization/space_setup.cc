// How a Space gets its unknowns, constraints and index tables from deal.II.

#include <surflow/discretization/deal_ii_versions.h>

#include "forest.h"

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/hp/fe_collection.h>

namespace surflow {

namespace {

using GlobalIndex = dealii::types::global_dof_index;

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim, 3>>
with_components(const dealii::FiniteElement<dim, 3> &scalar, unsigned n_components) {
  if (n_components == 1)
    return scalar.clone();
  return std::make_unique<dealii::FESystem<dim, 3>>(scalar, n_components);
}

/// Puts the components of each node side by side, with nodes in the order that cells meet them.
template <int dim>
void interleave_components(Dofs<dim> &dofs, unsigned n_components) {
  const dealii::IndexSet &owned = dofs.handler.locally_owned_dofs();
  const GlobalIndex n_owned = owned.n_elements();
  const GlobalIndex first = n_owned > 0 ? owned.nth_index_in_set(0) : 0;
  std::vector<GlobalIndex> new_numbers(n_owned, dealii::numbers::invalid_dof_index);
  GlobalIndex next = first;
  std::vector<GlobalIndex> indices;
  for (unsigned cell = 0; cell < dofs.forest.cells.size(); ++cell) {
    dofs.get_indices(cell, indices);
    const std::size_t n_nodes = indices.size() / n_components;
    for (std::size_t i = 0; i < n_nodes; ++i)
      if (indices[i] >= first && indices[i] < first + n_owned &&
          new_numbers[indices[i] - first] == dealii::numbers::invalid_dof_index)
        for (std::size_t c = 0; c < n_components; ++c)
          new_numbers[indices[c * n_nodes + i] - first] = next++;
  }
  require(next == first + n_owned, "each owned unknown on a cell of this rank");
  dofs.handler.renumber_dofs(new_numbers);
}

/// Only cells of different levels can have hanging nodes between them. An octree has many such
/// cells, but none that matters while its cut cubes are of one size.
template <int dim>
bool has_several_levels(const Forest<dim> &forest, const Communicator &communicator) {
  int lowest = std::numeric_limits<int>::max();
  int highest = 0;
  for (const auto &cell : forest.cells) {
    lowest = std::min(lowest, cell->level());
    highest = std::max(highest, cell->level());
  }
  return communicator.min(lowest) < communicator.max(highest);
}

template <int dim>
void constrain_hanging_nodes(const dealii::DoFHandler<dim, 3> &handler,
                             dealii::AffineConstraints<double> &constraints) {
  reset_constraints(constraints, handler.locally_owned_dofs(),
                    dealii::DoFTools::extract_locally_relevant_dofs(handler));
  dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
}

/// The unknowns of other ranks that these nodes need: their own, and those that constrain them.
dealii::IndexSet ghosts_of(const std::vector<GlobalIndex> &nodes, unsigned n_components,
                           const dealii::IndexSet &owned,
                           const dealii::AffineConstraints<double> &constraints) {
  std::vector<GlobalIndex> ghosts;
  const auto need = [&](GlobalIndex index) {
    if (!owned.is_element(index))
      for (unsigned c = 0; c < n_components; ++c)
        ghosts.push_back(index - index % n_components + c);
  };
  if (owned.n_elements() < owned.size())
    for (const GlobalIndex node : nodes) {
      need(node);
      for (unsigned c = 0; c < n_components && constraints.n_constraints() > 0; ++c)
        if (const auto *entries = constraints.get_constraint_entries(node + c))
          for (const auto &[master, weight] : *entries)
            need(master);
    }
  std::sort(ghosts.begin(), ghosts.end());
  dealii::IndexSet set(owned.size());
  set.add_indices(ghosts.begin(), std::unique(ghosts.begin(), ghosts.end()));
  return set;
}

} // namespace

template <int dim>
std::shared_ptr<Dofs<dim>> distribute_dofs(const Forest<dim> &forest, const Element &element,
                                           bool everywhere) {
  auto dofs = std::make_shared<Dofs<dim>>(forest);
  const auto fe = with_components(dealii::FE_Q<dim, 3>(element.degree), element.n_components);
  if (everywhere) {
    dofs->handler.distribute_dofs(*fe);
  } else {
    for (unsigned cell = 0; cell < forest.cells.size(); ++cell)
      forest.cell_of(dofs->handler, cell)->set_active_fe_index(1);
    const auto nothing = with_components(dealii::FE_Nothing<dim, 3>(), element.n_components);
    dofs->handler.distribute_dofs(dealii::hp::FECollection<dim, 3>(*nothing, *fe));
  }
  for (unsigned c = 0; c < element.n_components; ++c)
    for (const unsigned i :
         dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(element.degree))
      dofs->lexicographic.push_back(fe->component_to_system_index(c, i));
  return dofs;
}

template std::shared_ptr<Dofs<3>> distribute_dofs(const Forest<3> &, const Element &, bool);

Space::Space(const Mesh &mesh, const Element &element)
    : mesh(mesh), degree(element.degree), n_components(element.n_components),
      nodes_per_cell(power(degree + 1, mesh.dim)),
      unknowns_per_cell(n_components * nodes_per_cell) {
  require(degree >= 1 && degree <= max_degree, "a degree that has a kernel");
  require(n_components == 1 || n_components == 3, "one or three components");
  std::visit([this](const auto &forest) { set_up(*forest); }, mesh.forest);
  tabulate_constraints();
}

template <int dim>
void Space::set_up(const Forest<dim> &forest) {
  const std::shared_ptr<Dofs<dim>> numbered =
      distribute_dofs(forest, {degree, n_components}, dim == 2);
  dofs = numbered;
  if (n_components > 1)
    interleave_components(*numbered, n_components);

  const auto constraints = std::make_shared<dealii::AffineConstraints<double>>();
  if (has_several_levels(forest, mesh.communicator))
    constrain_hanging_nodes(numbered->handler, *constraints);
  constraints->close();
  affine_constraints = constraints;
  constrained_anywhere = mesh.communicator.any(constraints->n_constraints() > 0);

  std::vector<GlobalIndex> nodes(std::size_t{mesh.n_batches()} * nodes_per_cell * lanes);
  std::vector<GlobalIndex> of_cell;
  for (std::size_t batch = 0; batch < mesh.n_batches(); ++batch)
    for (unsigned lane = 0; lane < lanes; ++lane) {
      numbered->get_indices(mesh.cell(batch, lane), of_cell);
      for (unsigned i = 0; i < nodes_per_cell; ++i)
        nodes[(batch * nodes_per_cell + i) * lanes + lane] = of_cell[i];
    }

  const dealii::IndexSet &owned = numbered->handler.locally_owned_dofs();
  vector_partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      owned, ghosts_of(nodes, n_components, owned, *constraints), mesh.communicator.mpi());
  indices.reserve(nodes.size());
  for (const GlobalIndex node : nodes)
    indices.push_back(vector_partitioner->global_to_local(node));
}

void Space::tabulate_constraints() {
  batch_constraints.resize(constrained_anywhere ? mesh.n_batches() : 1);
  for (unsigned cell = 0; constrained_anywhere && cell < mesh.n_cells(); ++cell) {
    BatchConstraints &of_batch = batch_constraints[cell / lanes];
    const std::vector<std::uint64_t> unknowns = global_indices(cell);
    for (unsigned i = 0; i < unknowns_per_cell; ++i)
      if (const auto *entries = constraints().get_constraint_entries(unknowns[i])) {
        const unsigned slot = i * lanes + cell % lanes;
        of_batch.slots.push_back(slot);
        for (const auto &[master, weight] : *entries)
          of_batch.ties.push_back({slot, partitioner().global_to_local(master), weight});
      }
  }
}

bool Space::is_constrained(unsigned local_index) const {
  return constrained_anywhere &&
         constraints().is_constrained(partitioner().local_to_global(local_index));
}

std::vector<std::uint64_t> Space::global_indices(unsigned cell) const {
  std::vector<GlobalIndex> unknowns;
  std::visit([&](const auto &numbered) { numbered->get_indices(cell, unknowns); }, dofs);
  return {unknowns.begin(), unknowns.end()};
}

} // namespace surflow
