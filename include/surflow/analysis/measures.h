#pragma once

#include <surflow/flow/flow.h>

#include <map>
#include <string>

namespace surflow {

/// Integrals over Γ_h, by their names in results.json.
struct Measures {
  double area = 0;
  std::map<std::string, double> norms;
  std::map<std::string, double> errors;
  std::map<std::string, double> power;

  /// The L² norm of div u_h - g + p_h/λ, which is zero for the exact flow.
  double divergence_error = 0;
  /// The L² norms of the gradients of u_h and p_h.
  double velocity_gradient = 0;
  double pressure_gradient = 0;
  /// The L² norms of P f, P f - ∇p_h, 2μ E(u_h) and μ ∇u_h.
  double force = 0;
  double unbalanced_force = 0;
  double viscous_stress = 0;
  double viscous_gradient = 0;
  /// About the norm of the velocity that the force would drive, if no pressure balanced it.
  double unbalanced_speed = 0;
  /// The root mean square of n_h - ñ_h.
  double normal_error = 0;
  /// This is about the L² norm of ρ |u|².
  double inertial_stress = 0;
  /// This is the L² norm of the model's stress S.
  double active_stress = 0;
  /// α ‖u‖ L: the pressure that would balance the friction.
  double friction_stress = 0;
};

/// Collective.
Measures measure(const Discretization &discretization, const Model &model, const Flow &flow);

} // namespace surflow
