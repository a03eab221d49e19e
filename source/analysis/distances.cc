#include <surflow/analysis/distances.h>
#include <surflow/discretization/quadrature/tensor_product.h>

namespace surflow {

NodalField position_field(const Discretization &discretization) {
  const Space &space = discretization.space({discretization.degree, 3});
  std::vector<Point> references(space.nodes_per_cell);
  for (unsigned i = 0; i < references.size(); ++i)
    references[i] = grid_point(space.mesh.dim, LagrangeBasis::of_degree(space.degree).nodes(), i);
  std::vector<Point> positions(space.n_owned() / 3);
  for (unsigned cell = 0; cell < space.mesh.n_cells(); ++cell) {
    const PointGroup probe = discretization.probe(cell, references);
    for (unsigned i = 0; i < references.size(); ++i)
      if (const unsigned node = space.index(cell, i) / 3; node < positions.size())
        positions[node] = lane_of(probe.position[i / lanes], i % lanes);
  }
  return NodalField::from_owned(space, positions);
}

// One point of a reference cell lies in slightly different places on the two surfaces. That is no
// error of the solution, so the better one is carried to the other place along its gradient.
std::vector<double> distances(const Flow &flow, const NodalField &positions,
                              const Discretization &finer, const Flow &better) {
  std::vector<NodalField> fields{positions, flow.velocity, better.velocity};
  for (std::size_t i = 0; i < flow.species.size(); ++i)
    fields.insert(fields.end(), {flow.species[i], better.species[i]});
  std::vector<double> squares(1 + flow.species.size(), 0);
  const Rule rule{std::max(finer.degree, fields.back().space().degree), Rule::system};
  visit_points(finer, rule, needs::position | needs::frame, fields,
               [&](const PointGroup &group, const Jet *jets) {
                 const std::size_t n = group.size();
                 for (std::size_t q = 0; q < n; ++q) {
                   const PointPack shift =
                       PointPack{jets[q].value, jets[n + q].value, jets[2 * n + q].value} -
                       group.position[q];
                   const Pack along = dot(shift, group.frame[q].tangent[0]);
                   const Pack across = dot(shift, group.frame[q].tangent[1]);
                   const Jet *own = jets + 3 * n + q;
                   for (std::size_t part = 0; part < squares.size(); ++part) {
                     const std::size_t width = part == 0 ? 3 : 1;
                     for (std::size_t c = 0; c < width; ++c) {
                       const Jet &other = own[(width + c) * n];
                       const Pack gap = own[c * n].value - other.value - along * other.gradient[0] -
                                        across * other.gradient[1];
                       squares[part] += sum_of_lanes(group.weight[q] * gap * gap);
                     }
                     own += 2 * width * n;
                   }
                 }
               });
  squares = finer.communicator().sum(squares);
  for (double &square : squares)
    square = std::sqrt(square);
  return squares;
}

} // namespace surflow
