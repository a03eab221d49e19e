#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/model/model.h>

namespace surflow {

/// How ρ (∂u/∂t + ∇_u u) enters one linear system.
struct Inertia {
  /// In a step of time, ∂u/∂t is rate · u + past. That has the unknowns of the system's first
  /// field.
  double rate = 0;
  const Vector *past = nullptr;
  /// In time, one over the length of the run.
  double slowest_rate = 0;
  /// The system's two fields in the flow about which ∇_u u is linearised, or none.
  std::vector<NodalField> base_flow = {};
  /// The root mean square of that flow's speed.
  double speed = 0;
};

/// The sizes of a model's coefficients, by which equations and weights are scaled. All but the
/// first are divided by 2μ, for the mean μ.
struct Material {
  /// Throws InputError if a coefficient has the wrong sign. Collective.
  Material(const Discretization &discretization, const Model &model, const Inertia &inertia);

  double viscosity;
  /// γ = α/2μ, in the mean.
  double friction;
  /// This is what a force that depends on the velocity adds to that.
  double resistance = 0;
  /// ρ/2μ, and that times Inertia's numbers.
  double density;
  double rate;
  double slowest_rate;
  double speed;
  /// λ/(λ + μ), which is 1 for an incompressible film.
  double stiffness;
  /// The least viscosity over the mean one.
  double softest;
  bool is_uniform;

  /// On each cell: its viscosity over the mean one, γ, and 2μ/λ.
  CellWeight cell_viscosity = 1;
  CellWeight cell_friction = 0;
  CellWeight cell_compliance = 0;

  /// What multiplies u itself: friction, resistance, and inertia in a step of time.
  double drag() const { return friction + resistance + rate; }
};

} // namespace surflow
