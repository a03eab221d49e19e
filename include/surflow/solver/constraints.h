#pragma once

#include <surflow/base/communicator.h>
#include <surflow/solver/linear_map.h>

#include <vector>

namespace surflow {

/// A few dense constraints c · x = 0 on the system A x = b - Σ λ c. All functions are collective.
class Constraints {
public:
  Constraints(std::vector<std::vector<double>> given, const Communicator &communicator);

  /// Removes from a right-hand side what the multipliers λ take up.
  void project(double *residual) const;
  /// A, followed by that projection.
  LinearMap projected(LinearMap matrix) const;
  /// P - P C (Cᵀ P C)⁻¹ Cᵀ P, whose results meet the constraints.
  LinearMap constrained(LinearMap preconditioner, const LinearMap &matrix) const;

private:
  /// Orthonormal.
  std::vector<std::vector<double>> rows;
  Communicator communicator;
};

/// The dot product over all ranks.
double global_dot(const std::vector<double> &a, const double *b, const Communicator &communicator);

} // namespace surflow
