#include "mapping_field.h"

#include <surflow/discretization/quadrature/tensor_product.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>

namespace surflow {

namespace {

/// Each node's place in the octree, plus its displacement.
void set_moved_nodes(const TraceFem &trace, const Dofs<3> &dofs, Vector &field) {
  field.reinit(dofs.handler.locally_owned_dofs(),
               dealii::DoFTools::extract_locally_active_dofs(dofs.handler),
               trace.communicator().mpi());
  // The owner of a node may have no cut cube there, so the ghosts are set here and not sent.
  field.update_ghost_values();
  const Space &space = trace.displacement.space();
  const std::vector<double> &nodes = LagrangeBasis::of_degree(trace.degree).nodes();
  std::vector<dealii::types::global_dof_index> unknowns;
  for (unsigned cell = 0; cell < trace.mesh().n_cells(); ++cell) {
    dofs.get_indices(cell, unknowns);
    const double edge = trace.cubes->size_of(cell) / trace.cubes->unit;
    const std::vector<std::uint64_t> displaced = space.global_indices(cell);
    for (unsigned j = 0; j < unknowns.size(); ++j) {
      const unsigned c = j / space.nodes_per_cell;
      field.local_element(field.get_partitioner()->global_to_local(unknowns[j])) =
          dofs.forest.cells[cell]->vertex(0)[c] +
          edge * grid_point(3, nodes, j % space.nodes_per_cell)[c] +
          trace.displacement.vector()(displaced[j]) / trace.cubes->unit;
    }
  }
}

} // namespace

MappingField::MappingField(const TraceFem &trace)
    : dofs(distribute_dofs(forest_of<3>(trace.mesh()), vector_element(trace.degree), true)),
      mapping(dofs->handler, field) {
  set_moved_nodes(trace, *dofs, field);
}

const MappingField &TraceFem::mapping_field() const {
  if (!mapping)
    mapping = std::make_shared<MappingField>(*this);
  return *mapping;
}

Patches TraceFem::cube_patches() const {
  const MappingField &theta = mapping_field();
  const dealii::QIterated<3> equidistant(dealii::QTrapezoid<1>(), degree);
  dealii::FEValues<3> values(theta.mapping, theta.dofs->handler.get_fe().base_element(0),
                             equidistant, dealii::update_quadrature_points);
  Patches patches{Patches::Shape::hexahedron, degree, {}, {{"rank", 1, {}}}};
  for (const auto &cube : theta.dofs->forest.cells) {
    values.reinit(cube);
    for (const dealii::Point<3> &x : values.get_quadrature_points())
      patches.nodes.push_back(surface.box.lower + cubes->unit * Point{x[0], x[1], x[2]});
  }
  patches.fields[0].values.assign(patches.nodes.size(), static_cast<float>(communicator().rank()));
  return patches;
}

} // namespace surflow
