#pragma once

#include <surflow/discretization/operator.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// Chebyshev's iteration around the local inverse of a positive definite operator. Collective.
///
/// It works on the caller's vectors and joins its updates, which deal.II's does only for a
/// diagonal preconditioner.
class Chebyshev {
public:
  struct Settings {
    unsigned steps;
    /// Eigenvalues are damped from the largest down to that over the range; all of them for 0.
    double range;
  };

  Chebyshev(Operator matrix, const Settings &settings);

  void start(const double *rhs, double *x) { iterate(rhs, x, true); }
  void improve(const double *rhs, double *x) { iterate(rhs, x, false); }
  /// A x - rhs, valid until the next call.
  const double *excess(const double *rhs, const double *x);

  std::size_t size() const { return update.size(); }

private:
  void iterate(const double *rhs, double *x, bool from_zero);

  Operator op;
  LinearMap inverse;
  unsigned steps;
  /// Of the interval of eigenvalues that is damped.
  double center = 0;
  double half_width = 0;
  Vector residual;
  Vector preconditioned;
  Vector update;
};

} // namespace surflow
