#include <surflow/discretization/forms/transposed.h>
#include <surflow/flow/system_solver.h>
#include <surflow/solver/sparse_solvers.h>

#include <malloc.h>

namespace surflow {

namespace {

/// Compact GMRES forgets what it has learnt after six digits. That costs many iterations if there
/// are slow modes, as under little friction, and saves nothing worth having on a small system.
KrylovSolver::Method method_for(const FlowContext &context, std::uint64_t n_unknowns) {
  if (context.is_direct())
    return KrylovSolver::gmres;
  const bool is_easy = context.precision == Precision::single && !context.has_little_friction() &&
                       context.material.is_uniform;
  return is_easy && n_unknowns > 50000 ? KrylovSolver::compact_gmres : KrylovSolver::flexible_gmres;
}

} // namespace

SystemSolver::SystemSolver(const FlowSystem &system,
                           const std::shared_ptr<Orthogonality> &conditions)
    : system(system), context(system.context), floating(system.floating_fields()),
      orthogonality(conditions ? conditions
                               : std::make_shared<Orthogonality>(std::vector<BlockVector>())) {
  const Form form = system.form(0);
  if (context.uses_fe_values()) {
    assembled = std::make_shared<AssembledMatrix>(context.assemble(form, form.test[0].degree));
    matrix = map_of<BlockVector>(assembled);
  } else {
    matrix = context.matrix<BlockVector>(form, form.test[0].degree);
  }
  // The means come after the matrix, whose quadrature they can then share.
  system.means();
}

LinearMap<BlockVector> SystemSolver::factor() const {
  // Rigid motions would make the factor singular, so it gets a little friction, whose effect the
  // iteration then removes.
  Form form = system.form(orthogonality->empty() ? 0 : 1e-4 / std::pow(context.size(), 2));
  form.is_symmetric = form.is_symmetric && !feedback.local;
  SparseEntries entries = assembled && orthogonality->empty()
                              ? assembled->entries()
                              : context.assemble(form, form.test[0].degree).entries();
  if (feedback.local)
    entries.add(AssembledMatrix(*feedback.local).entries());
  system.means().pin(entries, floating[0], -1);
  return distributed_factor(std::move(entries), Definiteness::indefinite);
}

/// Otherwise round-off would pile up in a residual that no iteration can reduce.
void SystemSolver::solvable_vmult(const LinearMap<BlockVector> &map, BlockVector &out,
                                  const BlockVector &in) const {
  map(out, in);
  for (const unsigned field : floating)
    system.means().make_solvable(out.block(field));
}

void SystemSolver::make_solvable(BlockVector &residual) const {
  for (const unsigned field : floating)
    system.means().make_solvable(residual.block(field));
  // A force may be nearly all torque, and the round-off of one pass then outweighs the rest.
  orthogonality->project(residual);
  orthogonality->project(residual);
}

void SystemSolver::remove_means(BlockVector &solution) const {
  for (const unsigned field : floating)
    system.means().remove_mean(solution.block(field));
}

Convergence SystemSolver::iterate(const KrylovSolver &krylov, const LinearMap<BlockVector> &map,
                                  BlockVector &solution, BlockVector &rhs) const {
  const auto set_up = [this](const std::function<LinearMap<BlockVector>()> &make) {
    return [this, make] {
      const Log::Timer timer(context.log, "solver_setup");
      LinearMap<BlockVector> preconditioner = make();
      if (!context.is_in_sequence) {
        context.discretization.release_scratch();
        // Krylov vectors are too large to reuse what the set-up has freed.
        malloc_trim(0);
      }
      return preconditioner;
    };
  };
  Workspace::Preconditioners preconditioners;
  if (!context.is_direct())
    preconditioners.iterative = set_up([this] { return system.block_preconditioner(); });
  // Multigrid knows nothing of convection or feedback, and little of a material that jumps.
  const bool may_be_slow =
      !context.inertia.base_flow.empty() || feedback.local || !context.material.is_uniform;
  if (context.is_direct() ||
      (context.solver.type == SolverType::automatic && may_be_slow &&
       factor_fits({context.discretization, system.form(0).test}, krylov.spare_memory)))
    preconditioners.factor = set_up([this] { return factor(); });
  preconditioners.adapt = [this](LinearMap<BlockVector> preconditioner) {
    return orthogonality->constrained(std::move(preconditioner),
                                      [this](BlockVector &out, const BlockVector &in) {
                                        solvable_vmult(with_feedback(), out, in);
                                      });
  };
  preconditioners.patience = context.discretization.is_unfitted() ? 45 : 25;

  const LinearMap<BlockVector> projected = [&](BlockVector &out, const BlockVector &in) {
    solvable_vmult(map, out, in);
    orthogonality->project(out);
  };
  return context.workspace->solve(krylov, projected, solution, rhs, preconditioners, context.log);
}

Convergence SystemSolver::solve(BlockVector &solution, BlockVector &rhs) const {
  make_solvable(rhs);
  orthogonality->project(solution);
  const Convergence convergence =
      iterate(context.krylov(method_for(context, rhs.size()), "the flow"), matrix, solution, rhs);
  remove_means(solution);
  return convergence;
}

// The matrix is so nearly symmetric that its preconditioner serves for both.
Convergence SystemSolver::solve_transposed(BlockVector &solution, BlockVector &rhs) {
  if (!transpose) {
    const Form form = transposed(system.form(0));
    // Constants are only nearly in the kernel of the transpose, so they must not enter it.
    transpose = [this, whole = context.matrix<BlockVector>(form, form.test[0].degree),
                 given = BlockVector()](BlockVector &out, const BlockVector &in) mutable {
      given = in;
      remove_means(given);
      whole(out, given);
    };
  }
  make_solvable(rhs);
  orthogonality->project(solution);
  const Convergence convergence =
      iterate(context.krylov(method_for(context, rhs.size()), "the adjoint flow"), transpose,
              solution, rhs);
  remove_means(solution);
  return convergence;
}

double SystemSolver::residual(const BlockVector &solution, BlockVector &rhs) const {
  BlockVector image;
  image.reinit(rhs, true);
  matrix(image, solution);
  const double size = std::max(rhs.l2_norm(), image.l2_norm());
  rhs -= image;
  make_solvable(rhs);
  return size > 0 ? rhs.l2_norm() / size : 0;
}

unsigned SystemSolver::correct(BlockVector &correction, BlockVector &residual,
                               double reduction) const {
  // So few digits need no bases in double precision.
  KrylovSolver krylov = context.krylov(KrylovSolver::compact_gmres, "the flow");
  krylov.tolerance = reduction;
  correction.reinit(residual);
  return iterate(krylov, with_feedback(), correction, residual).iterations;
}

LinearMap<BlockVector> SystemSolver::with_feedback() const {
  return [this](BlockVector &out, const BlockVector &in) {
    matrix(out, in);
    feedback.vmult_add(out, in);
  };
}

void SystemSolver::vmult(BlockVector &out, const BlockVector &in) const {
  with_feedback()(out, in);
  make_solvable(out);
}

} // namespace surflow
