#pragma once

#include <surflow/system/scalar_equations.h>

#include <deal.II/lac/full_matrix.h>

namespace surflow {

/// The scalar equations with the test function 1 on each piece of the surface, which are the
/// balance of mass. All functions are collective.
class MassBalance {
public:
  MassBalance(const ScalarEquations &equations, const SystemMatrix &matrix,
              const BlockVector &like);

  /// Whether the sources make some uniform change grow at over half of this rate.
  bool outruns(double rate) const;

  /// Returns the constants that balance the mass, for the chosen fields. The others get zero.
  BlockVector uniform_correction(const BlockVector &residual,
                                 const std::vector<bool> &is_chosen) const;

  /// Changes a correction so that no mass is left in its residual. A constant would seed growth far
  /// from where anything happens, so the change has the shape of the correction's magnitude. Only
  /// the share `spread` of it is uniform, for each field.
  void restore(const BlockVector &residual, const std::vector<double> &spread,
               BlockVector &correction) const;

private:
  /// For each piece, entry (i, j) is the mass that field j's shape adds to equation i.
  using Responses = std::vector<dealii::FullMatrix<double>>;
  Responses responses_to(const BlockVector &shapes) const;
  /// Scales the shapes so that they give each equation this mass per area on each piece.
  void fit(Responses responses, const std::vector<std::vector<double>> &masses,
           BlockVector &shapes) const;

  const ScalarEquations &equations;
  const SystemMatrix &matrix;
  BlockVector ones;
  /// These are the rate, less the sources' mean slopes.
  Responses to_constants;
};

} // namespace surflow
