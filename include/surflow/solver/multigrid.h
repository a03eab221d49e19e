#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/form.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

// Approximate inverses of positive definite forms whose fields have one degree. Collective.

/// One V-cycle over falling degrees. The form is a scalar Laplacian, or a vector Laplacian whose
/// smooth modes are tangential.
LinearMap multigrid_cycle(const Discretization &discretization, const Form &form);

/// A few Chebyshev steps, which suffice for a mass matrix.
LinearMap chebyshev_inverse(const Discretization &discretization, const Form &form);

} // namespace surflow
