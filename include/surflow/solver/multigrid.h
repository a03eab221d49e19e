#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/form.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// Approximate inverses of positive definite forms with one field. Collective.

/// One V-cycle over falling degrees. The form is a scalar Laplacian, or a vector Laplacian whose
/// smooth modes are tangential. The result may overwrite the right-hand side.
template <class Number = double>
LinearMap<VectorOf<Number>> multigrid_cycle(const Discretization &discretization, const Form &form);

/// A few Chebyshev steps, which suffice for a mass matrix.
template <class Number = double>
LinearMap<VectorOf<Number>> chebyshev_inverse(const Discretization &discretization,
                                              const Form &form);

} // namespace surflow
