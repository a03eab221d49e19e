#pragma once

#include <surflow/system/scalar_equations.h>

#include <deal.II/lac/full_matrix.h>

namespace surflow {

/// The scalar equations for uniform changes on each piece of the surface. With the test function 1,
/// they are the balance of mass. All functions are collective.
class MassBalance {
public:
  MassBalance(const ScalarEquations &equations, const SystemMatrix &matrix,
              const BlockVector &like);

  /// Whether the sources make some uniform change grow at over half of this rate.
  bool outruns(double rate) const;

  /// Adds to a correction the constants with which no mass is left in its residual.
  void restore(const BlockVector &residual, BlockVector &correction) const;

private:
  const ScalarEquations &equations;
  const SystemMatrix &matrix;
  /// For each piece, this is the rate, less the sources' mean slopes.
  std::vector<dealii::FullMatrix<double>> responses;
};

} // namespace surflow
