#pragma once

#include <surflow/formulation/flow_system.h>
#include <surflow/solver/orthogonality.h>

namespace surflow {

/// A flow system that is set up once and then solves for any right-hand side. Collective.
class SystemSolver {
public:
  /// Solutions meet the conditions, and the parts of a right-hand side along them are dropped.
  SystemSolver(const FlowSystem &system, const std::shared_ptr<Orthogonality> &conditions);
  SystemSolver(const SystemSolver &) = delete;
  SystemSolver &operator=(const SystemSolver &) = delete;

  /// Starts from the first guess in `solution`, and overwrites the right-hand side.
  Convergence solve(BlockVector &solution, BlockVector &rhs) const;
  /// The same for the transpose of the map from the right-hand side to the solution.
  Convergence solve_transposed(BlockVector &solution, BlockVector &rhs);
  /// Adds a correction that meets the conditions and reduces the residual by this factor, unless
  /// that is at round-off. The result has the residual from before.
  Convergence improve(BlockVector &solution, BlockVector &rhs, double reduction) const;

private:
  Convergence iterate(const KrylovSolver &krylov, const LinearMap<BlockVector> &map,
                      BlockVector &solution, BlockVector &rhs) const;
  LinearMap<BlockVector> factor() const;
  /// Drops the part of a residual that no solution can match.
  void make_solvable(BlockVector &residual) const;
  /// The map, less the means of that part.
  void solvable_vmult(const LinearMap<BlockVector> &map, BlockVector &out,
                      const BlockVector &in) const;
  void remove_means(BlockVector &solution) const;

  const FlowSystem &system;
  const FlowContext &context;
  std::vector<unsigned> floating;
  std::shared_ptr<Orthogonality> orthogonality;
  /// Only from FEValues.
  std::shared_ptr<AssembledMatrix> assembled;
  LinearMap<BlockVector> matrix;
  /// Made on first use.
  LinearMap<BlockVector> transpose;
};

} // namespace surflow
