#pragma once

#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/discretization/trace/trace_fem.h>

namespace surflow {

/// The normal-derivative term by Gauss quadrature on the mapped cubes, sum-factorised.
template <class Number>
class NormalStabilization : public Stabilization<Number> {
public:
  NormalStabilization(const TraceFem &trace, unsigned degree);

  void add(unsigned batch, PackOf<Number> weight, const PackOf<Number> *u,
           PackOf<Number> *coefficients) const override;
  void cell_matrices(unsigned batch, PackOf<Number> *triangle) const override;

private:
  unsigned n;
  /// n × n matrices: from nodes to Gauss points, the derivative on the Gauss points, and both.
  std::vector<Number> interpolation;
  std::vector<Number> derivative;
  std::vector<Number> slopes;
  /// n_h in reference coordinates, times the root of the quadrature weight.
  std::vector<PointPackOf<Number>> directions;
};

} // namespace surflow
