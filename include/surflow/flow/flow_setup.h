#pragma once

#include <surflow/flow/null_space/free_motions.h>
#include <surflow/flow/system_solver.h>

namespace surflow {

/// One linear system for the flow, with its null space and its solver. A steady solve, a step of
/// Newton's method and an adjoint all start from it. Its functions are collective.
class FlowSetup {
public:
  FlowSetup(Formulation formulation, FlowContext given);

  FlowContext context;
  const std::vector<NamedField> fields;
  const std::unique_ptr<FlowSystem> system;
  const FreeMotions free_motions;

  /// It is made on first use.
  SystemSolver &solver();
  /// Gives a first guess as much of the free motions as the solution has.
  void constrain(BlockVector &guess);
  /// Frees the solver, and turns the system's solution into the whole flow. Without `may_warn`, the
  /// error estimate is left to show a wrong rotation.
  Flow flow(BlockVector &&solution, bool may_warn);

private:
  std::shared_ptr<Orthogonality> orthogonality;
  std::unique_ptr<SystemSolver> own_solver;
};

} // namespace surflow
