#pragma once

#include <surflow/base/log.h>
#include <surflow/solver/linear_map.h>

#include <limits>
#include <string>

namespace surflow {

struct Convergence {
  unsigned iterations = 0;
  /// |b - A x| / |b|
  double residual = 0;
};

/// deal.II's Krylov methods, with our rules for when they restart and when they are done.
struct KrylovSolver {
  /// Flexible GMRES needs twice the memory, and allows a preconditioner in single precision.
  /// Compact GMRES is that with its bases in single precision, for as long as it does not stall.
  enum Method { gmres, flexible_gmres, compact_gmres, conjugate_gradients };

  Method method;
  /// What is solved for, as messages call it.
  std::string name;
  double tolerance;
  unsigned max_iterations;
  /// What else the user could try, should it fail.
  std::string advice = {};
  /// The bytes, on all ranks together, that the basis of a stalled GMRES may grow to.
  double spare_memory = std::numeric_limits<double>::infinity();
  /// Whether any approximation will do once the iterations are used up.
  bool may_stop_short = false;
  /// The tolerance is raised to this share of the first guess's residual, if that is more.
  double sufficient_reduction = 0;

  /// Iterates from the first guess in `solution` until the true residual meets the tolerance, or is
  /// as small as round-off in the solution allows. Throws ComputationError otherwise. The
  /// right-hand side is rescaled in place. For Vector and BlockVector. Collective.
  template <class VectorType>
  Convergence solve(const LinearMap<VectorType> &matrix, VectorType &solution, VectorType &rhs,
                    const LinearMap<VectorType> &preconditioner, const Log &log) const;
};

} // namespace surflow
