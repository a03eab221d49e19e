#pragma once

#include <surflow/adaptivity/adaptor.h>

namespace surflow {

struct AdaptiveSolution {
  Solution best;
  /// The meshes that were solved on.
  unsigned cycles = 0;
  /// If the accuracy was not reached: what was, why, and where the error sits.
  std::optional<std::string> shortfall = {};
};

inline constexpr double unknowns_by_default = 2.5e6;

/// Solves, estimates the error and refines the mesh where it sits, until the accuracy is reached or
/// proves to be out of reach. Unless the user asked for it, the estimate's system does not grow
/// beyond so many unknowns. Collective.
AdaptiveSolution solve_to_accuracy(RunSolver &solver, const Accuracy &accuracy,
                                   std::shared_ptr<Mesh> &mesh,
                                   double default_unknowns = unknowns_by_default);

/// The same, and then it refines where the mesh does not tell vortices apart. Collective.
AdaptiveSolution solve_to_accuracy_with_vortices(RunSolver &solver, const Accuracy &accuracy,
                                                 std::shared_ptr<Mesh> &mesh);

/// Refines, without solving, around the narrow features of surveyed functions. Collective.
void resolve_features(Adaptor &adaptor, const Surveys &surveys, double accuracy);

} // namespace surflow
