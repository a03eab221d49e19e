#pragma once

#include <surflow/discretization/quadrature/polynomials.h>
#include <surflow/discretization/quadrature/simd.h>

#include <array>
#include <vector>

namespace surflow {

// Sum factorisation on grids whose first axis runs fastest. Lanes are cells.

/// Applies matrices[axis] along each of the first dim axes.
template <class Number = double>
void apply_tensor_product(unsigned dim, const std::array<const Matrix1D *, 3> &matrices,
                          const PackOf<Number> *in, PackOf<Number> *out);

/// Evaluates polynomials of one degree on the grid points^dim.
class GridEvaluator {
public:
  GridEvaluator(unsigned dim, unsigned degree, const std::vector<double> &points);

  unsigned n_points() const { return power(tables[0].rows, dim); }
  /// The 1D basis (order 0) or its first or second derivative at the points.
  const Matrix1D &table(unsigned order) const { return tables[order]; }

  /// The partial derivative with these orders along the axes.
  std::vector<Pack> derivative(const Pack *coefficients,
                               const std::array<unsigned, 3> &orders) const;
  std::vector<Pack> values(const Pack *coefficients) const { return derivative(coefficients, {}); }
  /// The same for three polynomials, one after another.
  std::vector<PointPack> vector_derivative(const Pack *coefficients,
                                           const std::array<unsigned, 3> &orders) const;
  std::vector<PointPack> gradients(const Pack *coefficients) const;

private:
  unsigned dim;
  std::array<Matrix1D, 3> tables;
};

/// The point of the grid points^dim with this index.
Point grid_point(unsigned dim, const std::vector<double> &points, unsigned index);

} // namespace surflow
