#pragma once

#include <surflow/base/vec3.h>

#include <vector>

namespace surflow {

struct Flow;
struct FlowContext;

/// What the flow does at the rims of one name.
struct RimLoad {
  double length = 0;
  /// ∫ u · ν
  double flux = 0;
  /// -∫ σ ν, and its moment about the origin.
  Point force{};
  Point torque{};
  /// ∫ σ ν · u, which the rim puts into the film.
  double power = 0;
};

/// By the terms that hold the rims in the weak form. They make up the residual of all the others,
/// so they converge at twice the order of the stress. Collective.
std::vector<RimLoad> rim_loads(const FlowContext &context, const Flow &flow);

} // namespace surflow
