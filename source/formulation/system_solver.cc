#include <surflow/formulation/system_solver.h>
#include <surflow/solver/sparse_solvers.h>

#include <malloc.h>

namespace surflow {

namespace {

/// Compact GMRES forgets what it has learnt after six digits. That costs many iterations if there
/// are slow modes, as under little friction, and saves nothing worth having on a small system.
KrylovSolver::Method method_for(const FlowContext &context, std::uint64_t n_unknowns) {
  if (context.is_direct())
    return KrylovSolver::gmres;
  const bool is_easy = context.precision == Precision::single && !context.has_little_friction();
  return is_easy && n_unknowns > 50000 ? KrylovSolver::compact_gmres : KrylovSolver::flexible_gmres;
}

} // namespace

SystemSolver::SystemSolver(const FlowSystem &system, std::vector<BlockVector> free_loads)
    : context(system.context), floating(system.floating_fields()),
      orthogonality(std::move(free_loads)) {
  const Form form = system.form(0);
  if (context.is_direct()) {
    means.emplace(context.discretization, form.test[floating[0]].degree);
    set_up_direct(system);
  } else {
    // The means come after the matrix, whose quadrature they can then share.
    matrix = context.matrix<BlockVector>(form, form.test[0].degree);
    means.emplace(context.discretization, form.test[floating[0]].degree);
    preconditioner = system.block_preconditioner();
  }
  preconditioner = orthogonality.constrained(
      std::move(preconditioner),
      [this](BlockVector &out, const BlockVector &in) { solvable_vmult(out, in); });
  context.discretization.release_scratch();
  // Krylov vectors are too large to reuse what the set-up has freed.
  malloc_trim(0);
}

void SystemSolver::set_up_direct(const FlowSystem &system) {
  const unsigned degree = system.form(0).test[0].degree;
  const auto assembled =
      std::make_shared<AssembledMatrix>(context.assemble(system.form(0), degree));
  matrix = map_of<BlockVector>(assembled);
  // Rigid motions would make the factor singular, so it gets a little friction, whose effect the
  // iteration then removes.
  const double friction = 1e-4 / (context.size() * context.size());
  SparseEntries entries = orthogonality.empty()
                              ? assembled->entries()
                              : context.assemble(system.form(friction), degree).entries();
  means->pin(entries, floating[0], -1);
  preconditioner = distributed_factor(std::move(entries), Definiteness::indefinite);
}

/// Otherwise round-off would pile up in a residual that no iteration can reduce.
void SystemSolver::solvable_vmult(BlockVector &out, const BlockVector &in) const {
  matrix(out, in);
  for (const unsigned field : floating)
    means->make_solvable(out.block(field));
}

Convergence SystemSolver::solve(BlockVector &solution, BlockVector &rhs) const {
  for (const unsigned field : floating)
    means->make_solvable(rhs.block(field));
  // A force may be nearly all torque, and the round-off of one pass then outweighs the rest.
  orthogonality.project(rhs);
  orthogonality.project(rhs);
  orthogonality.project(solution);
  const LinearMap<BlockVector> projected = [this](BlockVector &out, const BlockVector &in) {
    solvable_vmult(out, in);
    orthogonality.project(out);
  };
  const Convergence convergence = context.krylov(method_for(context, rhs.size()), "the flow")
                                      .solve(projected, solution, rhs, preconditioner, context.log);
  for (const unsigned field : floating)
    means->remove_mean(solution.block(field));
  return convergence;
}

} // namespace surflow
