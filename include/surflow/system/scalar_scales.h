#pragma once

#include <surflow/system/scalar_equations.h>

namespace surflow {

/// How large the parts of the scalar equations are in one step. That sets their stabilisation,
/// their preconditioner and the weights of their residuals. All functions are collective.
class ScalarScales {
public:
  /// Throws InputError if a diffusivity is negative.
  ScalarScales(ScalarEquations &equations, const State &state, double rate);

  /// Returns all stabilising terms but those of the rates of change.
  std::vector<Form::StabilizationTerm> stabilization() const;

  /// It takes each field alone, and without the flow.
  LinearMap<BlockVector> preconditioner() const;

  /// Fields may have any units. So each one's equation is divided by the size of its residual, or
  /// by the one that a correction of the others will cause.
  std::vector<double> residual_weights(std::vector<double> sizes) const;

private:
  struct OfField {
    Coefficient diffusivity;
    /// This is the part of the source's slope that removes the field.
    Coefficient decay;
    /// These are the means of the diffusivity, and of what multiplies the field itself.
    double mean_diffusivity;
    double shift;
    /// This is the weight of s, without the rate's part.
    CellWeight stabilization;
  };

  LinearMap<Vector> inverse_for(unsigned i) const;

  ScalarEquations &equations;
  State state;
  double rate;
  Statistics speed;
  std::vector<OfField> scales;
};

/// Beside a mass matrix, s has the cell's size as its weight.
inline const CellWeight mass_weight = [](double h) { return h; };

} // namespace surflow
