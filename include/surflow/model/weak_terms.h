#pragma once

#include <surflow/model/equations.h>

namespace surflow {

/// The integral of Σ factor · (a row of the test function), over the surface or along a named rim.
struct WeakTerm {
  /// It names the entry that is at fault if a factor is not finite.
  Coefficient::Origin origin;
  std::optional<unsigned> rim = {};
  /// The key is the row.
  std::map<unsigned, Expression> factors = {};

  /// These add ∫ f q, and ∫ f · ∇q, for the test function q of a variable.
  WeakTerm &times_value(unsigned index, const Expression &f);
  WeakTerm &times_gradient(unsigned index, const calculus::Field &f);
};

/// The film's residual without its inertia, as far as it may depend on the variables. The
/// velocity's rows test the momentum, and the pressure's row the continuity. Only its derivative is
/// meant to be used, and that lacks what the formulations' own kernels have.
std::vector<WeakTerm> film_terms(const Equations &equations);

/// Each species c obeys ∫ ∂c/∂t q + its terms = 0, and its Laplacian w obeys ∫ w q + its terms = 0.
/// The fields have this degree.
std::vector<WeakTerm> species_terms(const Equations &equations, unsigned degree);

/// These are the terms by which the flow carries the first species, where that is 1 everywhere.
std::vector<WeakTerm> transport_of_one(const Equations &equations);

/// Nitsche's method holds a value by the penalty of this number times D/h. A gradient on an edge is
/// at most (degree + 1)²/h times that in its cell, in the squares of their norms, and a cell may
/// have two such edges.
constexpr double rim_penalty(unsigned degree) {
  return 4.0 * (degree + 1) * (degree + 1);
}

} // namespace surflow
