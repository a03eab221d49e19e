#pragma once

#include <surflow/base/communicator.h>
#include <surflow/solver/linear_map.h>

#include <vector>

namespace surflow {

/// One cycle of GMRES, preconditioned from the right. Collective.
///
/// deal.II's holds more vectors, passes over them twice as often, and in its flexible form spends
/// a whole iteration that it does not use.
class GmresCycle {
public:
  GmresCycle(const LinearMap &matrix, const LinearMap &preconditioner, bool flexible,
             std::vector<double> residual, const Communicator &communicator);

  /// Widens the Krylov space by one vector, and returns the least residual norm in it.
  double step();
  /// Ends the cycle with the correction that has that residual.
  std::vector<double> correction() &&;

private:
  using Vectors = std::vector<std::vector<double>>;

  /// Makes w a unit vector orthogonal to the basis. Returns its coefficients in both.
  std::vector<double> orthonormalize(std::vector<double> &w);

  const LinearMap &matrix;
  const LinearMap &preconditioner;
  bool flexible;
  Communicator communicator;

  Vectors basis;
  /// The preconditioned basis; only its last vector unless flexible.
  Vectors directions;
  /// Row i holds v_i · v_j for j < i, which is round-off.
  Vectors overlaps;
  /// The QR factors of the Hessenberg matrix: R by columns, Q as rotations, and Qᵀ |r| e_1.
  Vectors triangle;
  std::vector<std::pair<double, double>> rotations;
  std::vector<double> rotated_residual;
};

} // namespace surflow
