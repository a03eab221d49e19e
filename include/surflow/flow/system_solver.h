#pragma once

#include <surflow/flow/flow_system.h>
#include <surflow/solver/orthogonality.h>
#include <surflow/solver/system_matrix.h>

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
  /// Turns the right-hand side into the residual of a solution, and returns its relative size.
  double residual(const BlockVector &solution, BlockVector &rhs) const;

  /// Sets a correction that meets the conditions and reduces a residual by this factor. It
  /// overwrites the residual, and returns the number of iterations.
  unsigned correct(BlockVector &correction, BlockVector &residual, double reduction) const;

  /// Multiplies by the matrix with its feedback, and drops what no solution can match.
  void vmult(BlockVector &out, const BlockVector &in) const;

  /// Drops the part of a residual that no solution can match.
  void make_solvable(BlockVector &residual) const;
  void remove_means(BlockVector &solution) const;

  /// In a correction, the matrix gains this derivative of the coefficients by the flow.
  SystemMatrix feedback;

private:
  Convergence iterate(const KrylovSolver &krylov, const LinearMap<BlockVector> &map,
                      BlockVector &solution, BlockVector &rhs) const;
  LinearMap<BlockVector> factor() const;
  /// The map, less the means of that part.
  void solvable_vmult(const LinearMap<BlockVector> &map, BlockVector &out,
                      const BlockVector &in) const;
  LinearMap<BlockVector> with_feedback() const;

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
