#pragma once

#include <surflow/driver/run_solver.h>

namespace surflow {

struct AdaptiveSolution {
  Solution best;
  /// The meshes that were solved on.
  unsigned cycles = 0;
  /// If the accuracy was not reached: what was, why, and where the error sits.
  std::optional<std::string> shortfall = {};
};

/// Solves, estimates the error and refines where it sits, until the accuracy is reached or proves
/// to be out of reach. Collective.
AdaptiveSolution solve_to_accuracy(RunSolver &solver, const Accuracy &accuracy);

} // namespace surflow
