#pragma once

#include <surflow/system/mass_balance.h>
#include <surflow/system/scalar_scales.h>

namespace surflow {

/// The scalar fields' part of a step of Newton's method: their equations, linearised in one state.
/// All functions are collective.
class ScalarStep {
public:
  /// The fields have these values in the state, and the rate of change rate · values + past.
  ScalarStep(ScalarEquations &equations, const State &state, const BlockVector &values, double rate,
             const BlockVector &past);
  ScalarStep(const ScalarStep &) = delete;
  ScalarStep &operator=(const ScalarStep &) = delete;

  const ScalarScales scales;
  const BlockVector residual;
  const SystemMatrix matrix;
  const MassBalance balance;

  /// Returns the size of each field's part of a residual, which is no less than its round-off.
  std::vector<double> sizes_of(const BlockVector &given) const;

  /// Returns the change that reduces a residual by this factor, and balances the mass exactly.
  BlockVector correction(const BlockVector &given, double reduction) const;

private:
  double slowness(unsigned i) const;
  bool keeps_mass(unsigned i) const;
  std::vector<double> spreads() const;
  BlockVector iterated_correction(const BlockVector &given, double reduction) const;

  ScalarEquations &equations;
  std::vector<double> round_off;
  /// A residual below this is the rounding of the terms that cancel in it.
  std::vector<double> noise;
};

} // namespace surflow
