#pragma once

#include <surflow/discretization/discrete_form.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// Sums of small inverses of a positive definite form with one field. They are set up in double
// precision and act on vectors of Number. Collective.

/// The inverse of the block that couples the components at each node. For a vector field this
/// tells the penalised normal component from the tangential ones.
template <class Number>
LinearMap<VectorOf<Number>> block_jacobi(const DiscreteForm<double> &form);

/// Additive Schwarz on the unknowns of each cell. On cut cells, nodal basis functions have nearly
/// dependent traces, which no pointwise method can separate.
template <class Number>
LinearMap<VectorOf<Number>> cell_schwarz(const DiscreteForm<double> &form);

/// The one that suits the discretization.
template <class Number = double>
LinearMap<VectorOf<Number>> local_inverse(const DiscreteForm<double> &form) {
  return form.discretization.is_unfitted() ? cell_schwarz<Number>(form)
                                           : block_jacobi<Number>(form);
}

} // namespace surflow
