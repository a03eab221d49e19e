#pragma once

#include <surflow/discretization/tensor_product.h>
#include <surflow/discretization/trace/trace_fem.h>

namespace surflow {

/// The normal-derivative term by Gauss quadrature on the mapped cubes, sum-factorised.
class NormalStabilization : public Stabilization {
public:
  NormalStabilization(const TraceFem &trace, unsigned degree);

  void add(unsigned batch, double weight, const Pack *u, Pack *coefficients) const override;
  void cell_matrices(unsigned batch, Pack *triangle) const override;

private:
  unsigned n;
  /// From nodes to Gauss points, and the derivative on the Gauss points.
  Matrix1D interpolation;
  Matrix1D derivative;
  /// n_h in reference coordinates, times the root of the quadrature weight.
  std::vector<PointPack> directions;
};

} // namespace surflow
