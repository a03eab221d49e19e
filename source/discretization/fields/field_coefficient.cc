#include <surflow/discretization/discretization.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/discretization/sfem/grid_quadrature.h>
#include <surflow/discretization/trace/cut_quadrature.h>

namespace surflow {

const std::vector<Jet> &FieldJets::on(const PointGroup &group) {
  if (!group.lanes_are_cells && group.fixed_axis.empty())
    return jets = evaluate_at_probe(field, group);
  if (batch != group.cell[0] / lanes) {
    batch = group.cell[0] / lanes;
    on_batch = field.gather(*batch);
  }
  const Space &space = field.space();
  jets.resize(std::size_t{space.n_components} * group.size());
  (group.lanes_are_cells ? evaluate_on_grid : evaluate_on_lines)(
      space.degree, space.n_components, group, on_batch.data(), jets.data());
  return jets;
}

Coefficient field_coefficient(const NodalField &field) {
  const auto values = [jets = std::make_shared<FieldJets>(field)](const PointGroup &group) {
    const std::vector<Jet> &at_points = jets->on(group);
    const std::size_t n = group.size();
    std::vector<Pack> rows(3 * at_points.size());
    for (std::size_t first = 0; first < at_points.size(); first += n)
      for (std::size_t q = 0; q < n; ++q) {
        const auto &[value, gradient] = at_points[first + q];
        rows[3 * first + q] = value;
        rows[3 * first + n + q] = gradient[0];
        rows[3 * first + 2 * n + q] = gradient[1];
      }
    return rows;
  };
  return {3 * field.space().n_components, 0, values, {"", "The solution"}};
}

Coefficient value_coefficient(const NodalField &field, const std::string &name) {
  const auto values = [jets = std::make_shared<FieldJets>(field)](const PointGroup &group) {
    const std::vector<Jet> &at_points = jets->on(group);
    std::vector<Pack> rows(at_points.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i] = at_points[i].value;
    return rows;
  };
  return {field.space().n_components, 0, values, {"", name}};
}

} // namespace surflow
