#pragma once

#include <surflow/formulation/piece_means.h>
#include <surflow/input/settings.h>
#include <surflow/model/model.h>
#include <surflow/solver/workspace.h>

namespace surflow {

/// That of each species, on a discretization of degree k.
constexpr Element species_element(unsigned k) {
  return scalar_element(k + 1);
}

/// Newton's method for all species together, in a step of time and in a given flow. Collective.
class SpeciesIteration {
public:
  /// `slowest_rate` is one over the length of the run.
  SpeciesIteration(const Discretization &discretization, const SolverSettings &solver, Log &log,
                   double slowest_rate);

  /// One step of Newton's method, for ∂c/∂t = rate · c + past and a velocity with two components in
  /// the frame. It reduces the linear system's residual by so much, and balances the mass exactly.
  void improve(const Model &model, const Coefficient &velocity, double rate,
               const BlockVector &past, double reduction, BlockVector &species);

private:
  void balance_mass(const LinearMap<BlockVector> &matrix, const BlockVector &rhs,
                    BlockVector &species) const;

  const Discretization &discretization;
  SolverSettings solver;
  Log &log;
  double slowest_rate;
  PieceMeans means;
  Workspace workspace;
};

} // namespace surflow
