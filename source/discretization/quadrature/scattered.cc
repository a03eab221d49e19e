#include <surflow/discretization/quadrature/scattered.h>

namespace surflow {

namespace {

template <unsigned dim, unsigned n>
void evaluate_components(unsigned n_components, const double *coefficients,
                         const std::vector<PointPack> &points, ReferenceJet *jets) {
  const LagrangeBasis &basis = LagrangeBasis::of_degree(n - 1);
  AxisShapes<n> shapes;
  for (std::size_t q = 0; q < points.size(); ++q) {
    shapes.compute(basis, points[q]);
    for (std::size_t c = 0; c < n_components; ++c) {
      const double *component = coefficients + c * power(n, dim) * lanes;
      jets[c * points.size() + q] =
          shapes.template evaluate<dim>([&](std::size_t i) { return component[i * lanes]; });
    }
  }
}

} // namespace

std::vector<ReferenceJet> evaluate_in_cell(unsigned dim, unsigned degree, unsigned n_components,
                                           const Pack *coefficients, unsigned lane,
                                           const std::vector<PointPack> &points) {
  std::vector<ReferenceJet> jets(n_components * points.size());
  const double *first = scalars(coefficients) + lane;
  if (dim == 2)
    with_static_size(degree, [&](auto n) {
      evaluate_components<2, n>(n_components, first, points, jets.data());
    });
  else
    with_static_size<max_hex_degree>(degree, [&](auto n) {
      evaluate_components<3, n>(n_components, first, points, jets.data());
    });
  return jets;
}

} // namespace surflow
