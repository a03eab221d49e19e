#include <surflow/solver/sparse_solvers.h>

namespace surflow {

LinearMap coarse_solver(const Operator &op) {
  constexpr std::uint64_t largest_replicated_factor = 60000;
  const std::uint64_t size = op.test_fields().size() * op.discretization.topology().n_unknowns(1);
  return size <= largest_replicated_factor ? replicated_cholesky(AssembledMatrix(op))
                                           : algebraic_multigrid(op);
}

} // namespace surflow
