#pragma once

#include <surflow/formulation/piece_means.h>
#include <surflow/input/settings.h>
#include <surflow/model/model.h>
#include <surflow/solver/workspace.h>

#include <deal.II/lac/full_matrix.h>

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
  /// Returns false if the sources make a uniform change grow at over half the rate.
  bool improve(const Model &model, const Coefficient &velocity, double rate,
               const BlockVector &past, double reduction, BlockVector &species);

private:
  /// For each piece, the matrix on uniform species: the rate, less the source's mean slopes.
  using Responses = std::vector<dealii::FullMatrix<double>>;
  Responses responses_of(const LinearMap<BlockVector> &matrix, const Model &model,
                         const BlockVector &like) const;
  void balance_mass(const LinearMap<BlockVector> &matrix, Responses responses,
                    const BlockVector &rhs, BlockVector &species) const;

  const Discretization &discretization;
  SolverSettings solver;
  Log &log;
  double slowest_rate;
  PieceMeans means;
  Workspace workspace;
};

} // namespace surflow
