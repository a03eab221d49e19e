#include <surflow/discretization/tensor_product.h>
#include <surflow/discretization/trace/mapping_field.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

namespace surflow {

namespace {

dealii::Point<3> to_deal_ii(const Point &x) {
  return {x[0], x[1], x[2]};
}

} // namespace

/// MappingFEField knows no FE_Nothing, so the cut cubes get a triangulation of their own. Its
/// coordinates are in cells, from the corner of the box.
struct MappingField::Implementation {
  explicit Implementation(const TraceFem &trace) : element(dealii::FE_Q<3>(trace.degree), 3) {
    const auto in_cells = [&](unsigned cell) {
      return (1 / trace.mesh->h) * (trace.mesh->lower_corner[cell] - trace.surface.box.lower);
    };
    const Space &q1 = trace.space(1);
    std::vector<dealii::Point<3>> vertices(q1.n_local());
    std::vector<dealii::CellData<3>> cubes(trace.topology().n_cells());
    for (unsigned cell = 0; cell < cubes.size(); ++cell)
      for (unsigned v = 0; v < 8; ++v) {
        cubes[cell].vertices[v] = q1.node(cell, v);
        vertices[q1.node(cell, v)] = to_deal_ii(in_cells(cell) + grid_point(3, {0, 1}, v));
      }
    triangulation.create_triangulation(vertices, cubes, dealii::SubCellData());
    dofs.reinit(triangulation);
    dofs.distribute_dofs(element);

    const std::vector<unsigned> hierarchic =
        dealii::FETools::lexicographic_to_hierarchic_numbering<3>(trace.degree);
    const std::vector<double> &nodes = LagrangeBasis::of_degree(trace.degree).nodes();
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    field.reinit(dofs.n_dofs());
    for (const auto &cube : dofs.active_cell_iterators()) {
      const unsigned cell = cube->index();
      cube->get_dof_indices(indices);
      for (unsigned i = 0; i < hierarchic.size(); ++i)
        for (unsigned c = 0; c < 3; ++c)
          field[indices[element.component_to_system_index(c, hierarchic[i])]] =
              in_cells(cell)[c] + grid_point(3, nodes, i)[c] +
              trace.displacement.component(c)[trace.displacement.space->node(cell, i)];
    }
    mapping = std::make_unique<dealii::MappingFEField<3>>(dofs, field);
  }

  dealii::FEValues<3> values_at(const std::vector<Point> &reference,
                                dealii::UpdateFlags flags) const {
    std::vector<dealii::Point<3>> points(reference.size());
    std::transform(reference.begin(), reference.end(), points.begin(), to_deal_ii);
    return {*mapping, element, dealii::Quadrature<3>(points), flags};
  }

  dealii::Triangulation<3> triangulation;
  dealii::FESystem<3> element;
  dealii::DoFHandler<3> dofs;
  dealii::Vector<double> field;
  std::unique_ptr<dealii::MappingFEField<3>> mapping;
};

MappingField::MappingField(const TraceFem &trace) : trace(trace) {
  if (trace.topology().n_cells() > 0)
    implementation = std::make_unique<Implementation>(trace);
}

MappingField::~MappingField() = default;

std::vector<MappingField::MappedPoint>
MappingField::map(unsigned cell, const std::vector<Point> &reference) const {
  dealii::FEValues<3> values = implementation->values_at(
      reference, dealii::update_quadrature_points | dealii::update_jacobians);
  values.reinit(dealii::Triangulation<3>::cell_iterator(&implementation->triangulation, 0,
                                                        static_cast<int>(cell)));
  std::vector<MappedPoint> mapped(reference.size());
  for (unsigned q = 0; q < mapped.size(); ++q)
    for (unsigned c = 0; c < 3; ++c) {
      mapped[q].position[c] =
          trace.surface.box.lower[c] + trace.mesh->h * values.quadrature_point(q)[c];
      for (unsigned axis = 0; axis < 3; ++axis)
        mapped[q].tangents[axis][c] = trace.mesh->h * values.jacobian(q)[c][axis];
    }
  return mapped;
}

Patches MappingField::patches() const {
  Patches patches{Patches::Shape::hexahedron, trace.degree, {}, {{"rank", 1, {}}}};
  if (!implementation)
    return patches;

  std::vector<double> equidistant;
  for (unsigned i = 0; i <= trace.degree; ++i)
    equidistant.push_back(1.0 * i / trace.degree);
  std::vector<Point> reference;
  for (unsigned i = 0; i < power(trace.degree + 1, 3); ++i)
    reference.push_back(grid_point(3, equidistant, i));

  dealii::FEValues<3> values =
      implementation->values_at(reference, dealii::update_quadrature_points);
  for (const auto &cube : implementation->triangulation.active_cell_iterators()) {
    values.reinit(cube);
    for (const dealii::Point<3> &x : values.get_quadrature_points())
      patches.nodes.push_back(trace.surface.box.lower + trace.mesh->h * Point{x[0], x[1], x[2]});
  }
  patches.fields[0].values.assign(patches.nodes.size(),
                                  static_cast<float>(trace.communicator().rank()));
  return patches;
}

} // namespace surflow
