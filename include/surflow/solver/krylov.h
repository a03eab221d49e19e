#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/log.h>
#include <surflow/solver/linear_map.h>

#include <string>
#include <vector>

namespace surflow {

struct Convergence {
  unsigned iterations = 0;
  /// |b - A x| / |b|
  double residual = 0;
};

struct KrylovSolver {
  /// Flexible GMRES needs twice the memory, and allows a preconditioner in single precision.
  enum Method { gmres, flexible_gmres, conjugate_gradients };

  Method method;
  /// What is solved for, as messages call it.
  std::string name;
  double tolerance;
  unsigned max_iterations;

  /// Iterates from zero until the true residual meets the tolerance, or is as small as round-off
  /// in the solution allows. Throws ComputationError otherwise. Collective.
  Convergence solve(const LinearMap &matrix, const LinearMap &preconditioner,
                    std::vector<double> rhs, std::vector<double> &solution,
                    const Communicator &communicator, const Log &log) const;
};

} // namespace surflow
