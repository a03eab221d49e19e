#pragma once

#include <surflow/analysis/error_estimate.h>
#include <surflow/analysis/measures.h>

#include <vector>

namespace surflow {

struct Vortex {
  Point position{};
  double vorticity = 0;
};

struct Vortices {
  /// Those of all ranks. Centres that the mesh does not tell apart count as one.
  std::vector<Vortex> centers;
  /// The cells of this rank that may hold such centres.
  std::vector<bool> blurred_cells;
};

/// Whether the velocity stands out from its own discretization error. It does not if the pressure
/// takes up all of the force, or if the mesh is far too coarse.
bool velocity_is_resolved(const Discretization &discretization, const Model &model,
                          const Measures &measures, const std::optional<ErrorEstimate> &estimate);

/// The isolated points that the flow circles: extrema of ψ_h if there is one, and
/// otherwise zeros of the tangential velocity. Those that the error could have made are left out.
/// Collective.
Vortices find_vortices(const Discretization &discretization, const Flow &flow,
                       const Measures &measures, const std::optional<ErrorEstimate> &estimate);

} // namespace surflow
