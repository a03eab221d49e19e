#include "spline.h"

#include <surflow/formula/expression.h>

#include "filter.h"

#include <algorithm>
#include <cstring>

namespace surflow::surface_files {
namespace {

constexpr int width = 2 * Spline::reach;

/// The six values along one axis, padded with zeros to a size that suits SIMD.
constexpr int row_size = 8;
using Row = double __attribute__((vector_size(row_size * sizeof(double))));

/// 120 times the coefficients of t⁰ to t⁵ in the six B-splines that are nonzero on [0, 1].
constexpr std::array<Row, width> powers{Row{1, 26, 66, 26, 1, 0},    Row{-5, -50, 0, 50, 5, 0},
                                        Row{10, 20, -60, 20, 10, 0}, Row{-10, 20, 0, -20, 10, 0},
                                        Row{5, -20, 30, -20, 5, 0},  Row{-1, 5, -10, 10, -5, 1}};

/// The factor of t^(power - derivative) in that derivative of t^power / 120.
constexpr double factor(unsigned power, unsigned derivative) {
  double product = 1.0 / 120;
  for (unsigned i = 0; i < derivative; ++i)
    product *= power - i;
  return product;
}

/// The B-splines that are nonzero at a point.
template <unsigned order>
struct Basis {
  Node first;
  /// weights[axis][derivative]
  std::array<std::array<Row, order + 1>, 3> weights;

  explicit Basis(const Point &point) {
#pragma GCC unroll 3
    for (unsigned axis = 0; axis < 3; ++axis) {
      // The limit keeps the cell's number an int, also for a coordinate that is not a number.
      const double x = std::max(-1e9, std::min(1e9, point[axis]));
      const double cell = std::floor(x);
      first[axis] = int(cell) - Spline::reach + 1;
#pragma GCC unroll 5
      for (unsigned derivative = 0; derivative <= order; ++derivative) {
        Row sum = factor(5, derivative) * powers[5];
#pragma GCC unroll 5
        for (unsigned power = 5; power > derivative; --power)
          sum = (x - cell) * sum + factor(power - 1, derivative) * powers[power - 1];
        weights[axis][derivative] = sum;
      }
    }
  }
};

/// The distance to the point that seems closest, judging by the value and slope at the border.
double continued(const Grid<double> &grid, const Node &node) {
  Node border{};
  for (unsigned axis = 0; axis < 3; ++axis)
    border[axis] = std::clamp(node[axis], 0, grid.shape[axis] - 1);
  if (border == node)
    return grid[node];
  Point slope{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    Node before = border;
    Node after = border;
    before[axis] = std::max(border[axis] - 1, 0);
    after[axis] = std::min(border[axis] + 1, grid.shape[axis] - 1);
    slope[axis] = (grid[after] - grid[before]) / (after[axis] - before[axis]);
  }
  const Point offset = position(node) - position(border);
  const double value = grid[border];
  return std::sqrt(value * value + 2 * value * std::max(0.0, dot(slope, offset)) +
                   dot(offset, offset));
}

/// Sums over z, then y, then x. Reads rows of eight values from `block` on.
template <unsigned order>
void contract(const Basis<order> &basis, const double *block, std::size_t y_stride,
              std::size_t z_stride, double *derivatives) {
  std::array<std::array<Row, order + 1>, order + 1> by_yz{};
  for (int j = 0; j < width; ++j) {
    std::array<Row, order + 1> by_z{};
#pragma GCC unroll 6
    for (int k = 0; k < width; ++k) {
      Row row;
      std::memcpy(&row, block + j * y_stride + k * z_stride, sizeof row);
#pragma GCC unroll 5
      for (unsigned dz = 0; dz <= order; ++dz)
        by_z[dz] += basis.weights[2][dz][k] * row;
    }
#pragma GCC unroll 5
    for (unsigned dy = 0; dy <= order; ++dy)
#pragma GCC unroll 5
      for (unsigned dz = 0; dz <= order - dy; ++dz)
        by_yz[dy][dz] += basis.weights[1][dy][j] * by_z[dz];
  }
#pragma GCC unroll 5
  for (unsigned dy = 0; dy <= order; ++dy)
#pragma GCC unroll 5
    for (unsigned dz = 0; dz <= order - dy; ++dz)
#pragma GCC unroll 5
      for (unsigned dx = 0; dx <= order - dy - dz; ++dx) {
        const Row terms = basis.weights[0][dx] * by_yz[dy][dz];
        derivatives[derivative_index(dx, dy, dz)] =
            (terms[0] + terms[1]) + (terms[2] + terms[3]) + (terms[4] + terms[5]);
      }
}

} // namespace

template <unsigned order>
void Spline::evaluate(const Point &point, double *derivatives) const {
  const Basis<order> basis(point);
  const Node &first = basis.first;
  if (coefficients.contains(first) &&
      coefficients.contains(
          {first[0] + row_size - 1, first[1] + width - 1, first[2] + width - 1})) {
    contract(basis, &coefficients[first], coefficients.stride(1), coefficients.stride(2),
             derivatives);
    return;
  }
  Grid<double> block({row_size, width, width});
  for_each_node({0, 0, 0}, {width, width, width}, [&](const Node &node) {
    block[node] =
        continued(coefficients, {first[0] + node[0], first[1] + node[1], first[2] + node[2]});
  });
  contract(basis, block.values.data(), block.stride(1), block.stride(2), derivatives);
}

template void Spline::evaluate<0>(const Point &, double *) const;
template void Spline::evaluate<1>(const Point &, double *) const;
template void Spline::evaluate<2>(const Point &, double *) const;
template void Spline::evaluate<3>(const Point &, double *) const;
template void Spline::evaluate<4>(const Point &, double *) const;

double Spline::value(const Point &point) const {
  double result = 0;
  evaluate<0>(point, &result);
  return result;
}

Grid<float> Spline::values_at_nodes() const {
  Grid<float> values(coefficients.shape);
  std::copy(coefficients.values.begin(), coefficients.values.end(), values.values.begin());
  convolve(values, {1 / 120.0, 26 / 120.0, 66 / 120.0, 26 / 120.0, 1 / 120.0});
  return values;
}

void Spline::spread(const Point &point, double amount) {
  const Basis<0> basis(point);
  for (int k = 0; k < width; ++k)
    for (int j = 0; j < width; ++j) {
      double *target = &coefficients[{basis.first[0], basis.first[1] + j, basis.first[2] + k}];
      Row row;
      std::memcpy(&row, target, sizeof row);
      row += amount * basis.weights[2][0][k] * basis.weights[1][0][j] * basis.weights[0][0];
      std::memcpy(target, &row, sizeof row);
    }
}

} // namespace surflow::surface_files
