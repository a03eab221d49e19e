#pragma once

#include <surflow/formulation/flow_system.h>
#include <surflow/solver/constraints.h>

namespace surflow {

/// A flow system that is set up once and then solves for any right-hand side. Collective.
class SystemSolver {
public:
  /// Solutions are orthogonal to the given loads, and the parts of a right-hand side along them
  /// are dropped.
  SystemSolver(const FlowSystem &system, std::vector<Vector> constraint_loads);

  Convergence solve(Vector rhs, Vector &solution) const;

private:
  LinearMap whole_factor(const FlowSystem &system, bool constrained) const;

  const FlowContext &context;
  Operator matrix;
  std::size_t floating_start;
  PieceMeans means;
  LinearMap preconditioner;
  Constraints constraints;
};

} // namespace surflow
