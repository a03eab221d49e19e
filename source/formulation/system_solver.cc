#include <surflow/formulation/system_solver.h>
#include <surflow/solver/sparse_solvers.h>

#include <malloc.h>

namespace surflow {

namespace {

Operator system_operator(const FlowSystem &system, double relative_friction) {
  const Form form = system.form(relative_friction);
  return {system.context.discretization, form, {form.test_degrees[0], Rule::system}};
}

} // namespace

SystemSolver::SystemSolver(const FlowSystem &system, std::vector<Vector> constraint_loads)
    : context(system.context), matrix(system_operator(system, context.relative_friction)),
      floating_start(matrix.test_fields().start(system.floating_field())),
      means(context.discretization, matrix.form.test_degrees[system.floating_field()]),
      preconditioner(context.solver.type == SolverType::direct
                         ? whole_factor(system, !constraint_loads.empty())
                         : system.block_preconditioner(means)),
      constraints(std::move(constraint_loads), context.discretization.communicator()) {
  preconditioner =
      constraints.constrained(std::move(preconditioner), means.solvable(matrix, floating_start));
  // Krylov vectors are too large to reuse what the set-up has freed.
  malloc_trim(0);
}

LinearMap SystemSolver::whole_factor(const FlowSystem &system, bool constrained) const {
  // Rigid motions would make the matrix singular, so it gets a little friction, whose effect the
  // iteration then removes.
  const double friction =
      constrained ? 1e-4 / (context.size() * context.size()) : context.relative_friction;
  AssembledMatrix assembled(system_operator(system, friction));
  means.pin(assembled, floating_start, -1);
  return distributed_factor(std::move(assembled), Definiteness::indefinite);
}

Convergence SystemSolver::solve(Vector rhs, Vector &solution) const {
  means.make_solvable(rhs.data() + floating_start);
  constraints.project(rhs.data());
  const LinearMap apply = constraints.projected(means.solvable(matrix, floating_start));
  const KrylovSolver::Method method =
      context.discretization.is_unfitted() ? KrylovSolver::flexible_gmres : KrylovSolver::gmres;
  const Convergence convergence = context.krylov(method, "the flow")
                                      .solve(apply, preconditioner, std::move(rhs), solution,
                                             context.discretization.communicator(), context.log);
  means.remove_mean(solution.data() + floating_start);
  return convergence;
}

} // namespace surflow
