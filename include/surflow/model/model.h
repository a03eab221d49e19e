#pragma once

#include <surflow/discretization/coefficient.h>

#include <optional>

namespace surflow {

/// The physics of a run: the data of -P div(2μ E(u)) + α u + ∇p = P f, div u = g. It knows neither
/// where they came from nor how the equations are solved.
struct Model {
  /// μ and α. The stream function needs constants.
  Coefficient viscosity;
  Coefficient friction;
  /// P f, with three components.
  Coefficient force;
  /// Absent if g = 0.
  std::optional<Coefficient> divergence = {};
  /// Then g is that of the exact velocity, and has mean zero whatever quadrature says.
  bool divergence_is_derived = false;

  /// u and then ∂u/∂x, ∂u/∂y, ∂u/∂z.
  std::optional<Coefficient> exact_velocity = {};
  /// p and then ∇p.
  std::optional<Coefficient> exact_pressure = {};
};

} // namespace surflow
