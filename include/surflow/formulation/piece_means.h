#pragma once

#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// Deals with a scalar field that is determined only up to a constant on each piece. Collective.
class PieceMeans {
public:
  /// Means and loads have this weight. On a piece that is fixed, the field's mean counts as zero.
  PieceMeans(const Discretization &discretization, unsigned degree, const Coefficient &weight = 1,
             const std::vector<bool> &is_fixed = {});

  /// For each piece, the constant whose load has the same sum.
  std::vector<double> densities(const Vector &load) const;
  void add_constants(double factor, const std::vector<double> &values, Vector &field) const;
  /// Multiplies the vector by a factor on each piece.
  void scale(const std::vector<double> &factors, Vector &vector) const;
  std::vector<double> means_of(const Vector &field) const;
  double area(unsigned piece) const { return areas[piece]; }
  void remove_mean(Vector &field) const;
  /// Subtracts the load of a constant on each piece, so that the load vanishes on constants.
  void make_solvable(Vector &load) const;
  /// The matrix plus shift · ∫ mean(u) v, which changes no solution with mean zero. Conjugate
  /// gradients diverge near round-off without it. The result refers to this object.
  LinearMap<Vector> definite(LinearMap<Vector> matrix, double shift) const;
  /// Makes a singular matrix regular by one diagonal entry of this field on each piece, which
  /// changes no solution by more than a constant.
  void pin(SparseEntries &matrix, unsigned field, double entry) const;

private:
  /// Owned unknowns that follow one another on one piece.
  struct Run {
    std::size_t first;
    std::size_t end;
    unsigned piece;
  };

  /// Σ term(i) / area, for each piece.
  template <class Term>
  std::vector<double> per_area(const Term &term) const;
  /// Of a multivalued function, only the continuous part counts.
  bool fits(const Vector &vector) const;
  /// Adds factor times the load of a function that has these values on the pieces.
  void add_load(double factor, const std::vector<double> &values, Vector &load) const;

  const Space &space;
  std::vector<Run> runs;
  /// ∫ v for each owned basis function v.
  std::vector<double> integrals;
  std::vector<double> areas;
};

} // namespace surflow
