#pragma once

#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// All are collective, and throw ComputationError if the factorisation fails.

enum class Definiteness { positive, indefinite };

/// The inverse by MUMPS, which spreads the factor over the ranks. It serves as a LinearMap of
/// vectors or of block vectors.
std::function<void(const Output<> &, const Input<> &)>
distributed_factor(SparseEntries matrix, Definiteness definiteness);

/// The inverse of a small positive definite matrix of one field by CHOLMOD, on the first rank.
LinearMap<Vector> gathered_cholesky(const SparseEntries &matrix);

/// Trilinos' smoothed aggregation for a scalar or a tangential vector Laplacian of degree 1.
LinearMap<Vector> algebraic_multigrid(const DiscreteForm<double> &form);

/// Whichever of these suits such a Laplacian at its size.
LinearMap<Vector> coarse_solver(const DiscreteForm<double> &form);

} // namespace surflow
