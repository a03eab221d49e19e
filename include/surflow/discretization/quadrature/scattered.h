#pragma once

#include <surflow/discretization/quadrature/polynomials.h>
#include <surflow/discretization/quadrature/simd.h>

#include <array>

namespace surflow {

/// A value with its gradient in the coordinates of the reference cell.
template <class Number>
struct ReferenceJetOf {
  PackOf<Number> value;
  PointPackOf<Number> gradient;
};
using ReferenceJet = ReferenceJetOf<double>;

/// The 1D basis of n polynomials along each axis, at a pack of points that form no grid.
template <unsigned n, class Number = double>
struct AxisShapes {
  using Pack = PackOf<Number>;
  using ReferenceJet = ReferenceJetOf<Number>;

  std::array<std::array<Pack, n>, 3> value;
  std::array<std::array<Pack, n>, 3> derivative;

  void compute(const LagrangeBasis &basis, const PointPackOf<Number> &point) {
    for (unsigned axis = 0; axis < 3; ++axis)
      basis.evaluate<n, Number>(point[axis], value[axis].data(), derivative[axis].data());
  }

  /// The polynomial in dim variables whose i-th coefficient is coefficient(i).
  template <unsigned dim, bool gradients = true, class Coefficient>
  ReferenceJet evaluate(const Coefficient &coefficient) const {
    ReferenceJet sum{};
    for (unsigned k = 0; k < (dim == 3 ? n : 1); ++k) {
      ReferenceJet plane{};
#pragma GCC unroll 7
      for (unsigned j = 0; j < n; ++j) {
        Pack line = value[0][0] * coefficient((k * n + j) * n);
        Pack slope = derivative[0][0] * coefficient((k * n + j) * n);
#pragma GCC unroll 10
        for (unsigned i = 1; i < n; ++i) {
          line += value[0][i] * coefficient((k * n + j) * n + i);
          slope += derivative[0][i] * coefficient((k * n + j) * n + i);
        }
        plane.value += value[1][j] * line;
        if constexpr (gradients) {
          plane.gradient[0] += value[1][j] * slope;
          plane.gradient[1] += derivative[1][j] * line;
        }
      }
      if constexpr (dim == 2)
        return plane;
      sum.value += value[2][k] * plane.value;
      if constexpr (gradients) {
        sum.gradient[0] += value[2][k] * plane.gradient[0];
        sum.gradient[1] += value[2][k] * plane.gradient[1];
        sum.gradient[2] += derivative[2][k] * plane.value;
      }
    }
    return sum;
  }
};

/// The highest degree of a space on hexahedra.
constexpr unsigned max_hex_degree = 7;

/// Evaluates the polynomials of one cell, whose coefficients are one lane of a batch, at points of
/// the reference cell. Component c at point q is entry c * points.size() + q.
std::vector<ReferenceJet> evaluate_in_cell(unsigned dim, unsigned degree, unsigned n_components,
                                           const Pack *coefficients, unsigned lane,
                                           const std::vector<PointPack> &points);

} // namespace surflow
