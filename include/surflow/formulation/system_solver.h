#pragma once

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/solver/orthogonality.h>

namespace surflow {

/// A flow system that is set up once and then solves for any right-hand side. Collective.
class SystemSolver {
public:
  /// Solutions are orthogonal to the given loads, and the parts of a right-hand side along them
  /// are dropped.
  SystemSolver(const FlowSystem &system, std::vector<BlockVector> free_loads);
  SystemSolver(const SystemSolver &) = delete;
  SystemSolver &operator=(const SystemSolver &) = delete;

  /// Starts from the first guess in `solution`, and overwrites the right-hand side.
  Convergence solve(BlockVector &solution, BlockVector &rhs) const;

private:
  void set_up_direct(const FlowSystem &system);
  /// The matrix, less the part of its result that no solution can match.
  void solvable_vmult(BlockVector &out, const BlockVector &in) const;

  const FlowContext &context;
  std::vector<unsigned> floating;
  Orthogonality orthogonality;
  LinearMap<BlockVector> matrix;
  std::optional<PieceMeans> means;
  LinearMap<BlockVector> preconditioner;
};

} // namespace surflow
