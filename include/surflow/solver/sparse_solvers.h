#pragma once

#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// All are collective, and throw ComputationError if the factorisation fails.

enum class Definiteness { positive, indefinite };

/// The inverse by MUMPS, which spreads the factor over the ranks.
LinearMap distributed_factor(AssembledMatrix matrix, Definiteness definiteness);

/// The inverse of a small positive definite matrix by CHOLMOD, with a copy on each rank.
LinearMap replicated_cholesky(const AssembledMatrix &matrix);

/// Trilinos' smoothed aggregation for a scalar or a tangential vector Laplacian.
LinearMap algebraic_multigrid(const Operator &op);

/// Whichever of these suits a Laplacian of degree 1 at its size.
LinearMap coarse_solver(const Operator &op);

} // namespace surflow
