#pragma once

#include <surflow/discretization/fields/space.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace surflow {

/// The triangulation behind a Mesh.
template <int dim>
struct Forest {
  using Triangulation = dealii::parallel::distributed::Triangulation<dim, 3>;
  using Cell = typename Triangulation::cell_iterator;

  explicit Forest(const Communicator &communicator,
                  typename Triangulation::Settings settings = Triangulation::default_setting)
      : triangulation(communicator.mpi(), Triangulation::none, settings) {}

  /// The same cell, as a DoFHandler on this triangulation sees it.
  typename dealii::DoFHandler<dim, 3>::active_cell_iterator
  cell_of(const dealii::DoFHandler<dim, 3> &handler, unsigned cell) const {
    return {&triangulation, cells[cell]->level(), cells[cell]->index(), &handler};
  }

  Triangulation triangulation;
  /// The mesh's cells: those that this rank owns and that carry unknowns.
  std::vector<Cell> cells;
};

template <int dim>
const Forest<dim> &forest_of(const Mesh &mesh) {
  return *std::get<std::shared_ptr<Forest<dim>>>(mesh.forest);
}

/// The DoFHandler behind a Space.
template <int dim>
struct Dofs {
  explicit Dofs(const Forest<dim> &forest) : forest(forest), handler(forest.triangulation) {}

  /// A cell's unknowns in the order of Space: by component, and in each the nodes row by row.
  void get_indices(unsigned cell, std::vector<dealii::types::global_dof_index> &indices) const {
    unordered.resize(lexicographic.size());
    indices.resize(lexicographic.size());
    forest.cell_of(handler, cell)->get_dof_indices(unordered);
    for (unsigned i = 0; i < indices.size(); ++i)
      indices[i] = unordered[lexicographic[i]];
  }

  const Forest<dim> &forest;
  dealii::DoFHandler<dim, 3> handler;
  /// For each unknown in that order, its shape function in deal.II's element.
  std::vector<unsigned> lexicographic;

private:
  mutable std::vector<dealii::types::global_dof_index> unordered;
};

/// Gives the element to the forest's cells and distributes its unknowns. The other cells of an
/// octree get FE_Nothing, unless `everywhere` is set. Collective.
template <int dim>
std::shared_ptr<Dofs<dim>> distribute_dofs(const Forest<dim> &forest, const Element &element,
                                           bool everywhere);

} // namespace surflow
