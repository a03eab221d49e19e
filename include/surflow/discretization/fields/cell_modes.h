#pragma once

#include <surflow/discretization/discretization.h>

#include <memory>

// A function on a cell as a sum of products of Legendre polynomials, its modes. Those of the
// highest degree are small if the mesh resolves the function. None of this needs a quadrature rule.

namespace surflow {

/// s(u, v) = the mean over the reference cell of the product of their modes of the highest degree.
template <class Number>
std::shared_ptr<const Stabilization<Number>> highest_modes(unsigned dim, unsigned degree);

/// Returns for each cell roughly the squared L² norm of the modes that the field's space lacks.
/// They are taken to fall on as they do in their last two degrees, which also tells what a space
/// with more degrees would lack, or with two fewer. Collective.
std::vector<double> missing_squares(const NodalField &field, const Surface &surface,
                                    int n_more_degrees = 0);

/// Returns for each node how much a scalar field varies on the cells around it. It is zero where
/// the field is flat, and so it places corrections that must not spread. Collective.
Vector local_variation(const NodalField &field);

/// Roughly the L² product in one space, from a weight for each unknown. Collective.
class LumpedMass {
public:
  LumpedMass(const Space &space, const Surface &surface);

  double product(const Vector &u, const Vector &v) const;
  double norm(const Vector &u) const { return std::sqrt(product(u, u)); }

  /// These are a scalar field's mean, and the root of the mean square of the rest.
  struct Split {
    double mean;
    double variation;
    /// This is the same about the mean of each piece.
    double within_pieces;
  };
  Split split(const Vector &u) const;

private:
  double square_within_pieces(const Vector &u) const;

  const Space &space;
  /// Zero where an unknown is constrained.
  std::vector<double> weights;
  /// It is empty if there is only one.
  std::vector<unsigned> pieces;
};

} // namespace surflow
