#pragma once

#include <surflow/formulation/flow.h>

#include <map>
#include <string>

namespace surflow {

/// Integrals over Γ_h, by their names in results.json.
struct Measures {
  double area = 0;
  std::map<std::string, double> norms;
  std::map<std::string, double> errors;

  /// The L² norms of the gradients of u_h and p_h.
  double velocity_gradient = 0;
  double pressure_gradient = 0;
  /// The root mean square of n_h - ñ_h.
  double normal_error = 0;
};

/// Collective.
Measures measure(const Discretization &discretization, const Model &model, const Flow &flow);

} // namespace surflow
