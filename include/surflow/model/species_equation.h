#pragma once

#include <surflow/input/settings.h>
#include <surflow/model/varying_formulas.h>

namespace surflow {

/// The equation ∂c/∂t + div (c u) = div (D ∇m) + s of one species, in formulas. Its chemical
/// potential m is c unless it is given.
struct SpeciesEquation {
  /// Throws InputError if a formula lacks a derivative that is needed.
  SpeciesEquation(const ProblemSettings &settings, unsigned number, const Surface &surface);

  std::string name;
  /// This is the number of its variable.
  unsigned index;
  Formulas initial_value;
  Formulas diffusivity;
  Formulas source;
  std::optional<Formulas> exact_value;
  /// This is D ∇m.
  Formulas flux;
  /// The user wrote these, and they hold at all times.
  std::vector<Formulas> given;

  // The highest derivatives make ∂c/∂t = (d + σ) Δc - B Δ²c.

  /// These are d = D ∂m/∂c, σ = ∂s/∂Δc and B = -D ∂m/∂Δc.
  Expression flux_slope;
  Expression source_slope;
  Expression hyperdiffusivity;
  /// Returns B or else d + σ. If that is negative, the equation has no solution.
  Formulas leading_coefficient() const;
  /// Whether the highest derivative is one of the Laplacian's field.
  bool uses_own_laplacian() const { return !calculus::vanishes({source_slope, hyperdiffusivity}); }
  /// Whether any formula uses its Laplacian, which is then a field too.
  bool has_laplacian = false;

  /// By the number of a named rim, these are the values that it holds, and its inward fluxes.
  std::map<unsigned, Formulas> rim_values;
  std::map<unsigned, Formulas> rim_fluxes;
  /// Returns the larger of d and of d at the rim's value, so that a rim also holds a species that
  /// does not yet diffuse.
  Expression holding_diffusivity(unsigned rim) const;
  /// This is what flows in through any other rim.
  Expression inflow_value;
  /// These are D ∇m and ∇c of an exact value, whose parts across the rims are then given.
  calculus::Field exact_flux = {};
  calculus::Field exact_gradient = {};
};

} // namespace surflow
