#pragma once

#include <surflow/base/errors.h>
#include <surflow/formulation/flow.h>

namespace surflow {

/// Newton's method has followed a steady flow only up to a share of the density.
class NoSteadyFlow : public ComputationError {
public:
  NoSteadyFlow(const std::string &message, double share)
      : ComputationError(message), share(share) {}

  double share;
};

/// The steady Navier-Stokes flow, by Newton's method. Where that fails, the density is raised in
/// steps from zero. Throws ComputationError if no flow is found. Collective.
Flow solve_with_inertia(Formulation formulation, const Discretization &discretization,
                        const Model &model, const Case &settings, Log &log,
                        const SolverHints &hints);

} // namespace surflow
