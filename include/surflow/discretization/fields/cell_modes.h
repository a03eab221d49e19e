#pragma once

#include <surflow/discretization/discretization.h>

#include <memory>

// A function on a cell as a sum of products of Legendre polynomials, its modes. Those of the
// highest degree are small if the mesh resolves the function. None of this needs a quadrature rule.

namespace surflow {

/// s(u, v) = the mean over the reference cell of the product of their modes of the highest degree.
template <class Number>
std::shared_ptr<const Stabilization<Number>> highest_modes(unsigned dim, unsigned degree);

/// How well the mesh represents a field.
struct Resolution {
  /// In L², roughly: the field, and the modes that its space lacks.
  double norm = 0;
  double missing = 0;
  /// Of this rank's cells, the one that lacks the most, and the square of that.
  unsigned worst_cell = 0;
  double worst_square = 0;
};

/// Lets the modes of each cell fall on as they do in their last two degrees. Collective.
Resolution resolution_of(const NodalField &field, const Surface &surface);

/// Roughly the L² product in one space, from a weight for each unknown. Collective.
class LumpedMass {
public:
  LumpedMass(const Space &space, const Surface &surface);

  double product(const Vector &u, const Vector &v) const;
  double norm(const Vector &u) const { return std::sqrt(product(u, u)); }

private:
  const Space &space;
  /// Zero where an unknown is constrained.
  std::vector<double> weights;
};

} // namespace surflow
