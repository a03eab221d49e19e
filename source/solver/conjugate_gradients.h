#pragma once

#include <surflow/base/communicator.h>
#include <surflow/solver/linear_map.h>

#include <vector>

namespace surflow {

// deal.II's conjugate gradients on linear maps. Collective.

/// Iterates from zero for as long as go_on(steps taken, residual norm) holds.
std::vector<double> conjugate_gradient_steps(const LinearMap &matrix,
                                             const LinearMap &preconditioner,
                                             std::vector<double> rhs,
                                             const Communicator &communicator,
                                             const std::function<bool(unsigned, double)> &go_on);

struct Spectrum {
  double smallest = 1;
  double largest = 1;
};

/// The extreme Ritz values of the preconditioned matrix after a few steps. They lie inside its
/// spectrum.
Spectrum estimate_spectrum(const LinearMap &matrix, const LinearMap &preconditioner,
                           std::size_t n_owned, const Communicator &communicator);

} // namespace surflow
