// How a Space gets its unknowns, constraints and index tables from deal.II.

#include <surflow/discretization/deal_ii_versions.h>

#include "../forest.h"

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

/// Puts the components of each node side by side. The nodes come in the order in which batches
/// meet them, so that the same inner node of all a batch's cells is one run of a vector.
template <int dim>
void number_by_batches(Dofs<dim> &dofs, unsigned n_components) {
  const dealii::IndexSet &owned = dofs.handler.locally_owned_dofs();
  const GlobalIndex n_owned = owned.n_elements();
  const GlobalIndex first = n_owned > 0 ? owned.nth_index_in_set(0) : 0;
  std::vector<GlobalIndex> new_numbers(n_owned, dealii::numbers::invalid_dof_index);
  GlobalIndex next = first;
  const std::size_t n_cells = dofs.forest.cells.size();
  const std::size_t n_nodes = dofs.lexicographic.size() / n_components;
  std::vector<std::vector<GlobalIndex>> batch;
  for (std::size_t start = 0; start < n_cells; start += lanes_of<float>) {
    batch.resize(std::min<std::size_t>(lanes_of<float>, n_cells - start));
    for (unsigned lane = 0; lane < batch.size(); ++lane)
      dofs.get_indices(start + lane, batch[lane]);
    for (std::size_t i = 0; i < n_nodes; ++i)
      for (const std::vector<GlobalIndex> &indices : batch)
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

/// The same nodes among so many more unknowns, with these if they are wanted.
dealii::IndexSet with_jumps(const dealii::IndexSet &nodes, unsigned n_jumps, bool are_wanted) {
  if (n_jumps == 0)
    return nodes;
  dealii::IndexSet unknowns(nodes.size() + n_jumps);
  for (auto run = nodes.begin_intervals(); run != nodes.end_intervals(); ++run)
    unknowns.add_range(*run->begin(), run->last() + 1);
  if (are_wanted)
    unknowns.add_range(nodes.size(), unknowns.size());
  unknowns.compress();
  return unknowns;
}

/// The unknowns of other ranks that these nodes need: their own, and those that constrain them.
dealii::IndexSet ghosts_of(const std::vector<GlobalIndex> &nodes, const dealii::IndexSet &owned,
                           const dealii::AffineConstraints<double> &constraints) {
  std::vector<GlobalIndex> ghosts;
  const auto need = [&](GlobalIndex index) {
    if (!owned.is_element(index))
      ghosts.push_back(index);
  };
  if (owned.n_elements() < owned.size())
    for (const GlobalIndex node : nodes) {
      need(node);
      if (const auto *entries = constraints.get_constraint_entries(node))
        for (const auto &[master, weight] : *entries)
          need(master);
    }
  std::sort(ghosts.begin(), ghosts.end());
  dealii::IndexSet set(owned.size());
  set.add_indices(ghosts.begin(), std::unique(ghosts.begin(), ghosts.end()));
  return set;
}

/// The unknowns of a vector field at these nodes.
dealii::IndexSet all_components(const dealii::IndexSet &nodes) {
  dealii::IndexSet unknowns(3 * nodes.size());
  for (auto run = nodes.begin_intervals(); run != nodes.end_intervals(); ++run)
    unknowns.add_range(3 * *run->begin(), 3 * (run->last() + 1));
  return unknowns;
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
      nodes_per_cell(power(degree + 1, mesh.dim)), unknowns_per_cell(n_components * nodes_per_cell),
      jumps(element.is_multivalued ? Jumps(mesh, degree) : Jumps()) {
  require(degree >= 1 && degree <= max_degree, "a degree that has a kernel");
  require(n_components == 1 || n_components == 3, "one or three components");
  if (n_components > 1)
    set_up_vectors();
  else if (mesh.dim == 2)
    set_up_scalars<2>();
  else
    set_up_scalars<3>();
}

template <int dim>
const Dofs<dim> &Space::dofs() const {
  auto &made = std::get<std::shared_ptr<Dofs<dim>>>(handlers);
  if (!made) {
    made = distribute_dofs(forest_of<dim>(mesh), {degree, n_components}, dim == 2);
    number_by_batches(*made, n_components);
  }
  return *made;
}

template const Dofs<2> &Space::dofs() const;
template const Dofs<3> &Space::dofs() const;

template <int dim>
void Space::set_up_scalars() {
  const Dofs<dim> &numbered = dofs<dim>();
  const auto constraints = std::make_shared<dealii::AffineConstraints<double>>();
  const dealii::IndexSet &owned_nodes = numbered.handler.locally_owned_dofs();
  const bool owns_jumps = mesh.communicator.rank() + 1 == mesh.communicator.size();
  const dealii::IndexSet owned = with_jumps(owned_nodes, jumps.n_ways, owns_jumps);
  if (has_several_levels(numbered.forest, mesh.communicator)) {
    reset_constraints(*constraints, owned,
                      with_jumps(dealii::DoFTools::extract_locally_relevant_dofs(numbered.handler),
                                 jumps.n_ways, true));
    dealii::DoFTools::make_hanging_node_constraints(numbered.handler, *constraints);
  }
  constraints->close();
  affine_constraints = constraints;

  std::vector<GlobalIndex> nodes(std::size_t{mesh.n_batches<float>()} * nodes_per_cell * width);
  std::vector<GlobalIndex> of_cell;
  for (std::size_t batch = 0; batch < mesh.n_batches<float>(); ++batch)
    for (unsigned lane = 0; lane < width; ++lane) {
      numbered.get_indices(mesh.cell<float>(batch, lane), of_cell);
      for (unsigned i = 0; i < nodes_per_cell; ++i)
        nodes[(batch * nodes_per_cell + i) * width + lane] = of_cell[i];
    }
  vector_partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      owned, with_jumps(ghosts_of(nodes, owned_nodes, *constraints), jumps.n_ways, !owns_jumps),
      mesh.communicator.mpi());

  const auto made = std::make_shared<Tables>();
  tables = made;
  made->nodes.reserve(nodes.size());
  for (const GlobalIndex node : nodes)
    made->nodes.push_back(vector_partitioner->global_to_local(node));
  const auto is_gap = [](unsigned a, unsigned b) { return b != a + 1; };
  for (auto row = made->nodes.begin(); row != made->nodes.end(); row += width)
    made->is_run.push_back(std::adjacent_find(row, row + width, is_gap) == row + width ? 1 : 0);
  tabulate_constraints(*made);
  // The handler takes more memory than the tables, and is made again if it is asked for.
  handlers = {};
}

void Space::tabulate_constraints(Tables &made) const {
  made.has_constraints = mesh.communicator.any(constraints().n_constraints() > 0);
  made.hanging_by_cell.resize(made.has_constraints ? mesh.n_cells() : 1);
  for (unsigned cell = 0; made.has_constraints && cell < mesh.n_cells(); ++cell)
    for (unsigned i = 0; i < nodes_per_cell; ++i)
      if (const auto *entries =
              constraints().get_constraint_entries(partitioner().local_to_global(index(cell, i)))) {
        HangingNode &hanging = made.hanging_by_cell[cell].emplace_back(HangingNode{i, {}});
        hanging.ties.reserve(entries->size());
        for (const auto &[master, weight] : *entries)
          hanging.ties.push_back({partitioner().global_to_local(master), weight});
      }
}

void Space::set_up_vectors() {
  scalar_space = mesh.space(scalar_element(degree));
  tables = scalar_space->tables;
  const dealii::Utilities::MPI::Partitioner &nodes = scalar_space->partitioner();
  const dealii::IndexSet owned = all_components(nodes.locally_owned_range());
  dealii::IndexSet relevant = all_components(nodes.ghost_indices());
  vector_partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      owned, relevant, mesh.communicator.mpi());
  relevant.add_indices(owned);

  const auto constraints = std::make_shared<dealii::AffineConstraints<double>>();
  reset_constraints(*constraints, owned, relevant);
  std::vector<std::pair<GlobalIndex, double>> entries;
  for (const auto &line : scalar_space->constraints().get_lines())
    for (unsigned c = 0; c < 3 && relevant.is_element(3 * line.index); ++c) {
      entries.clear();
      for (const auto &[master, weight] : line.entries)
        entries.emplace_back(3 * master + c, weight);
      constraints->add_line(3 * line.index + c);
      constraints->add_entries(3 * line.index + c, entries);
    }
  constraints->close();
  affine_constraints = constraints;
}

bool Space::is_constrained(unsigned local_index) const {
  return has_constraints() &&
         constraints().is_constrained(partitioner().local_to_global(local_index));
}

std::vector<std::uint64_t> Space::global_indices(unsigned cell) const {
  std::vector<std::uint64_t> unknowns(unknowns_per_cell);
  for (unsigned i = 0; i < nodes_per_cell; ++i)
    for (unsigned c = 0; c < n_components; ++c)
      unknowns[c * nodes_per_cell + i] = partitioner().local_to_global(index(cell, i)) + c;
  return unknowns;
}

} // namespace surflow
