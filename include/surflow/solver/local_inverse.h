#pragma once

#include <surflow/discretization/forms/discrete_form.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// Sums of small inverses of a positive definite form with one field. Collective.

/// The inverse of the block that couples the components at each node. For a vector field this
/// tells the penalised normal component from the tangential ones.
template <class Number>
LinearMap<VectorOf<Number>> block_jacobi(const DiscreteForm<Number> &form);

/// Additive Schwarz for a scalar form, on the unknowns of each cell. On cut cells, nodal basis
/// functions have nearly dependent traces, which no pointwise method can separate. It acts on each
/// component of a space of the form's degree.
LinearMap<VectorOf<float>> cell_schwarz(const DiscreteForm<float> &form, const Space &space);

/// For a vector form: cell_schwarz on the tangential part of each node's vector, and another on its
/// normal part. Their blocks hold 2/9 of the entries that those of whole vectors would.
LinearMap<VectorOf<float>> split_schwarz(const PlacedForm &form);

/// The one that suits the discretization and the field.
template <class Number>
LinearMap<VectorOf<Number>> local_inverse(const DiscreteForm<Number> &form);

} // namespace surflow
