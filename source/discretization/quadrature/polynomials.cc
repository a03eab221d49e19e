#include <surflow/discretization/quadrature/polynomials.h>

#include <deal.II/base/quadrature_lib.h>

namespace surflow {

namespace {

Rule1D to_rule(const dealii::Quadrature<1> &quadrature) {
  Rule1D rule{{}, quadrature.get_weights()};
  for (const auto &point : quadrature.get_points())
    rule.points.push_back(point[0]);
  return rule;
}

} // namespace

Rule1D gauss_rule(unsigned n_points) {
  return to_rule(dealii::QGauss<1>(n_points));
}

Matrix1D Matrix1D::transposed() const {
  Matrix1D result{columns, rows, entries};
  for (unsigned i = 0; i < rows; ++i)
    for (unsigned j = 0; j < columns; ++j)
      result.entries[j * rows + i] = entries[i * columns + j];
  return result;
}

Matrix1D Matrix1D::times(const Matrix1D &right) const {
  Matrix1D result{rows, right.columns, std::vector<double>(std::size_t{rows} * right.columns)};
  for (unsigned i = 0; i < rows; ++i)
    for (unsigned j = 0; j < right.columns; ++j)
      for (unsigned k = 0; k < columns; ++k)
        result.entries[i * right.columns + j] +=
            entries[i * columns + k] * right.entries[k * right.columns + j];
  return result;
}

LagrangeBasis::LagrangeBasis(std::vector<double> nodes)
    : node_positions(std::move(nodes)), scale(node_positions.size(), 1) {
  for (unsigned i = 0; i < scale.size(); ++i)
    for (unsigned j = 0; j < scale.size(); ++j)
      if (j != i)
        scale[i] /= node_positions[i] - node_positions[j];
}

const LagrangeBasis &LagrangeBasis::of_degree(unsigned degree) {
  static const std::vector<LagrangeBasis> bases = [] {
    std::vector<LagrangeBasis> all;
    for (unsigned p = 1; p <= max_degree; ++p)
      all.emplace_back(to_rule(dealii::QGaussLobatto<1>(p + 1)).points);
    return all;
  }();
  return bases.at(degree - 1);
}

std::array<Matrix1D, 2> LagrangeBasis::tabulate(const std::vector<double> &points) const {
  const unsigned n_points = points.size();
  const unsigned size = node_positions.size();
  Matrix1D value{n_points, size, std::vector<double>(std::size_t{n_points} * size)};
  Matrix1D derivative = value;
  with_static_size(size - 1, [&](auto n) {
    for (std::size_t q = 0; q < n_points; ++q)
      evaluate<n>(points[q], &value.entries[q * n], &derivative.entries[q * n]);
  });
  return {value, derivative};
}

Matrix1D LagrangeBasis::values(const std::vector<double> &points) const {
  return tabulate(points)[0];
}

Matrix1D LagrangeBasis::derivatives(const std::vector<double> &points) const {
  return tabulate(points)[1];
}

} // namespace surflow
