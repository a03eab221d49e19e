#include <surflow/formulation/weights.h>

#include <cmath>

namespace surflow {

Weights::Weights(const DiscretizationSettings &settings, const Discretization &discretization,
                 double relative_friction)
    : settings(settings), size(discretization.surface.size()),
      longest_edge(discretization.mesh_size()), relative_friction(relative_friction) {}

CellWeight Weights::velocity() const {
  return [rho = 1 / size * in_unit_size(settings.velocity_stabilization, -1),
          gain = friction_gain()](double h) { return rho(h) * gain(h); };
}

CellWeight Weights::pressure() const {
  return [rho = size * in_unit_size(settings.pressure_stabilization, 1),
          gain = friction_gain()](double h) { return rho(h) / gain(h); };
}

CellWeight Weights::reconstructed_velocity() const {
  return size * in_unit_size(settings.velocity_stabilization, 1);
}

CellWeight Weights::stream_function() const {
  return 1 / size * in_unit_size(settings.stream_function_stabilization, -1);
}

CellWeight Weights::reconstructed_pressure() const {
  return 1 / size * in_unit_size(settings.pressure_stabilization, -1);
}

bool Weights::defeats_multigrid(const CellWeight &rho) const {
  return rho(longest_edge) * longest_edge < 0.1;
}

CellWeight Weights::in_unit_size(const StabilizationSettings &weight, double default_power) const {
  return [factor = weight.factor, power = weight.power.value_or(default_power),
          unit = size](double h) { return factor * std::pow(h / unit, power); };
}

CellWeight Weights::friction_gain() const {
  return [gamma = relative_friction](double h) { return std::max(1.0, gamma * h * h); };
}

} // namespace surflow
