#pragma once

#include <surflow/system/scalar_equations.h>

namespace surflow {

/// How large the parts of the scalar equations are in one step. That sets their stabilisation,
/// their preconditioner and the weights of their residuals. All functions are collective.
class ScalarScales {
public:
  /// Throws InputError if a diffusivity is negative.
  ScalarScales(const ScalarEquations &equations, const State &state, double rate);

  /// Returns how much faster than the step two species turn into each other. What they do together
  /// shows so much less in a residual than their imbalance does.
  double stiffness() const;

  /// Returns all stabilising terms but those of the rates of change.
  std::vector<Form::StabilizationTerm> stabilization() const;

  /// Fields may have any units. So each one's equation is divided by the size of its residual, or
  /// by the one that a correction of the others will cause.
  std::vector<double> residual_weights(std::vector<double> sizes) const;

  /// For one species, the step's matrix is about shift - diffusivity Δ + hyperdiffusivity Δ².
  struct OfSpecies {
    Coefficient diffusivity = 0;
    /// This is the part of the source's slope that removes the species.
    Coefficient decay = 0;
    /// These are means. The last is the part of the diffusivity that the source gives.
    double mean_decay = 0;
    double shift = 0;
    double mean_diffusivity = 0;
    double hyperdiffusivity = 0;
    double source_slope = 0;
    /// This is the weight of s, without the rate's part.
    CellWeight stabilization = 0;
    std::map<unsigned, Coefficient> holding_rims;
    /// These are the mean magnitudes of the source's slopes by the other fields.
    std::map<unsigned, double> slopes;

    /// Returns a ≤ b, for which the matrix is within a factor of two of B (a - Δ)(b - Δ).
    std::pair<double, double> roots() const;
  };
  std::vector<OfSpecies> species;
  const double rate;

private:
  OfSpecies scales_of(unsigned i) const;
  /// Entry j of row i is the residual in equation i that a unit residual in equation j leads to.
  std::vector<std::map<unsigned, double>> gains() const;

  const ScalarEquations &equations;
  State state;
  Statistics speed;
};

/// Beside a mass matrix, s has the cell's size as its weight, and beside a Laplacian its inverse.
inline const CellWeight mass_weight = [](double h) { return h; };
inline const CellWeight diffusion_weight = [](double h) { return 1 / h; };

} // namespace surflow
