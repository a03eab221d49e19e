#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// Deals with a scalar field that is determined only up to a constant on each piece. Collective.
class PieceMeans {
public:
  PieceMeans(const Discretization &discretization, unsigned degree);

  void remove_mean(double *field) const;
  /// Subtracts the load of a constant on each piece, so that the load vanishes on constants.
  void make_solvable(double *load) const;
  /// The operator, followed by that for the field at `start`. Otherwise round-off would pile up
  /// in a residual that no iteration can reduce.
  LinearMap solvable(const Operator &op, std::size_t start) const;
  /// The operator plus shift · ∫ mean(u) v, which changes no solution with mean zero. Conjugate
  /// gradients diverge near round-off without it.
  LinearMap definite(const Operator &op, double shift) const;
  /// Makes a singular matrix regular by one diagonal entry on each piece, which changes no
  /// solution by more than a constant. The field starts at `start` among the owned unknowns.
  void pin(AssembledMatrix &matrix, std::size_t start, double entry) const;

private:
  /// Σ term(i) / area, for each piece.
  template <class Term>
  std::vector<double> per_area(const Term &term) const;

  Communicator communicator;
  std::vector<unsigned> pieces;
  /// ∫ v for each owned basis function.
  Vector integrals;
  std::vector<double> areas;
};

} // namespace surflow
