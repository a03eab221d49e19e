#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/forms/coefficient.h>

namespace surflow {

/// Integrals of a vector function along one edge of a rim.
struct EdgeIntegrals {
  /// These integrate its parts across the rim and along it, and their magnitudes.
  std::array<double, 2> parts{};
  std::array<double, 2> magnitudes{};
  /// A place at which it jumps, and by how much.
  Point jump_place{};
  double jump = 0;

  double distance(const EdgeIntegrals &other) const {
    return std::hypot(parts[0] - other.parts[0], parts[1] - other.parts[1]);
  }
};

/// By the discretization's own rule, for the edge with this number among the mesh's.
EdgeIntegrals integrals_by_rule(const Discretization &discretization, std::size_t edge,
                                const Coefficient &function);

/// To about eight digits, even if a formula of the function has a narrow peak or a jump there.
EdgeIntegrals true_integrals(const Discretization &discretization, std::size_t edge,
                             const Coefficient &function);

} // namespace surflow
