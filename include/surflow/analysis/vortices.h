#pragma once

#include <surflow/analysis/error_estimate.h>
#include <surflow/analysis/measures.h>

#include <vector>

namespace surflow {

struct Vortex {
  Point position{};
  double vorticity = 0;
};

/// Whether the velocity stands out from its own discretization error. It does not if the pressure
/// takes up all of the force, or if the mesh is far too coarse.
bool velocity_is_resolved(const Discretization &discretization, const Model &model,
                          const Measures &measures, const std::optional<ErrorEstimate> &estimate);

/// The isolated points that the flow circles, on all ranks: extrema of ψ_h if there is one, and
/// otherwise zeros of the tangential velocity. Those that the error could have made are left out.
/// Collective.
std::vector<Vortex> find_vortices(const Discretization &discretization, const Flow &flow,
                                  const Measures &measures,
                                  const std::optional<ErrorEstimate> &estimate);

} // namespace surflow
