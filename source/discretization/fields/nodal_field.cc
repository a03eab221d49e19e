#include <surflow/discretization/fields/nodal_field.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

NodalField::NodalField(const Space &space, Vector &&given)
    : function_space(space.shared_from_this()) {
  require(space.holds(given), "a vector of the field's space");
  const auto complete = std::make_shared<Vector>();
  complete->swap(given);
  complete->zero_out_ghost_values();
  if (space.has_constraints())
    space.constraints().distribute(*complete);
  complete->update_ghost_values();
  values = complete;
}

NodalField NodalField::from_owned(const Space &space, const std::vector<double> &owned) {
  require(owned.size() == space.n_owned(), "a value for each owned unknown");
  Vector vector = space.make_vector();
  std::copy(owned.begin(), owned.end(), vector.begin());
  return {space, std::move(vector)};
}

NodalField NodalField::from_owned(const Space &space, const std::vector<Point> &owned) {
  std::vector<double> entries;
  entries.reserve(3 * owned.size());
  for (const Point &point : owned)
    entries.insert(entries.end(), point.entries.begin(), point.entries.end());
  return from_owned(space, entries);
}

NodalField
NodalField::average(const Space &space,
                    const std::function<std::vector<PointPack>(unsigned)> &batch_values) {
  require(space.n_components == 3, "a space of vector fields");
  Vector sums = space.make_vector();
  std::vector<Pack> cells(space.unknowns_per_cell);
  for (unsigned batch = 0; batch < space.mesh.n_batches(); ++batch) {
    const std::vector<PointPack> at_nodes = batch_values(batch);
    for (unsigned c = 0; c < 3; ++c)
      for (unsigned i = 0; i < space.nodes_per_cell; ++i)
        cells[c * space.nodes_per_cell + i] = at_nodes[i][c];
    space.scatter_plain(batch, cells.data(), sums);
  }
  sums.compress(dealii::VectorOperation::add);
  const std::vector<double> n_cells = space.multiplicity();
  std::transform(sums.begin(), sums.end(), n_cells.begin(), sums.begin(), std::divides());
  return {space, std::move(sums)};
}

Vector NodalField::free_unknowns() const {
  Vector unknowns = space().make_vector();
  unknowns.copy_locally_owned_data_from(vector());
  space().constraints().set_zero(unknowns);
  return unknowns;
}

std::vector<Pack> NodalField::gather(unsigned batch) const {
  std::vector<Pack> cells(space().unknowns_per_cell);
  space().gather_plain(batch, vector(), cells.data());
  space().add_jumps(batch, vector(), cells.data());
  return cells;
}

} // namespace surflow
