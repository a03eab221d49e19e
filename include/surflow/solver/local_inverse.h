#pragma once

#include <surflow/discretization/operator.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// Sums of small inverses of a positive definite operator whose fields have one degree.

/// The inverse of the block that couples the fields at each node. For a vector field this tells
/// the penalised normal component from the tangential ones.
LinearMap block_jacobi(const Operator &op);

/// Additive Schwarz on the unknowns of each cell. On cut cells, nodal basis functions have nearly
/// dependent traces, which no pointwise method can separate.
LinearMap cell_schwarz(const Operator &op);

/// The one that suits the discretization.
inline LinearMap local_inverse(const Operator &op) {
  return op.discretization.is_unfitted() ? cell_schwarz(op) : block_jacobi(op);
}

} // namespace surflow
