#pragma once

#include <surflow/base/errors.h>
#include <surflow/flow/flow.h>

namespace surflow {

/// Newton's method has followed a steady flow only up to a share of the density.
class NoSteadyFlow : public ComputationError {
public:
  NoSteadyFlow(const std::string &message, double share)
      : ComputationError(message), share(share) {}

  double share;
};

/// The steady flow of a model. Nonlinear equations are solved by Newton's method, and where that
/// fails, the density is raised in steps from zero. Throws ComputationError if no flow is found.
/// Collective.
Flow solve_flow(Formulation formulation, const Discretization &discretization, const Model &model,
                const Case &settings, Log &log, const SolverHints &hints = {});

} // namespace surflow
