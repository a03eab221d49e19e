#pragma once

#include <surflow/formulation/surface_function.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>

namespace surflow {

/// The data of -2μ P div E(u) + α u + ∇p = P f, div u = g.
struct Problem {
  /// Without a force, f and g are derived from the exact solution.
  Problem(const ProblemSettings &settings, const Surface &surface);

  double viscosity;
  double friction;
  /// P f
  SurfaceFunction force;
  /// Absent if g = 0.
  std::optional<SurfaceFunction> divergence;
  /// Then g has mean zero, whatever quadrature says.
  bool divergence_is_derived = false;
  /// u and then ∂u/∂x, ∂u/∂y, ∂u/∂z; p and then ∇p.
  std::optional<SurfaceFunction> exact_velocity;
  std::optional<SurfaceFunction> exact_pressure;
};

} // namespace surflow
