#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/forms/form.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// That in which a preconditioner computes. It takes and gives vectors in double precision.
enum class Precision { single, full };

// The parts of block preconditioners. The inverses take positive definite forms with one field.
// Collective.

/// One V-cycle over falling degrees. The form is a scalar Laplacian, or a vector Laplacian whose
/// smooth modes are tangential. The result may overwrite the right-hand side.
LinearMap<Vector> multigrid_cycle(const Discretization &discretization, const Form &form,
                                  Precision precision);

/// A few Chebyshev steps, which suffice for a mass matrix.
LinearMap<Vector> chebyshev_inverse(const Discretization &discretization, const Form &form,
                                    Precision precision);

/// For a form that its mass term may dominate, as in a short step of time: Chebyshev steps if it
/// does, and else a V-cycle.
LinearMap<Vector> damped_inverse(const Discretization &discretization, const Form &form,
                                 Precision precision);

/// Adds a form with one trial and one test field, applied to the second vector, to the first.
LinearMap<Vector> added_product(const Discretization &discretization, const Form &form,
                                const Rule &rule, Precision precision);

} // namespace surflow
