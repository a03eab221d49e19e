#include <surflow/formulation/weights.h>

#include <cmath>

namespace surflow {

Weights::Weights(const DiscretizationSettings &settings, const Discretization &discretization,
                 double relative_friction)
    : settings(settings), size(discretization.surface.size()), h(discretization.mesh_size()),
      relative_friction(relative_friction) {}

Pack Weights::penalty(Pack cell_size) const {
  // A graded mesh needs the penalty of its own cells. That of the largest would be too weak on
  // the smallest, where the curvature is highest.
  Pack eta =
      settings.penalty_factor * pack_max(1 / (cell_size * cell_size), broadcast(relative_friction));
  if (settings.penalty_power != -2)
    for (unsigned lane = 0; lane < lanes; ++lane)
      eta[lane] *= std::pow(cell_size[lane] / size, settings.penalty_power + 2);
  return eta;
}

double Weights::velocity() const {
  return in_unit_size(settings.velocity_stabilization, -1) / size * friction_gain();
}

double Weights::pressure() const {
  return in_unit_size(settings.pressure_stabilization, 1) * size / friction_gain();
}

double Weights::reconstructed_velocity() const {
  return in_unit_size(settings.velocity_stabilization, 1) * size;
}

double Weights::stream_function() const {
  return in_unit_size(settings.stream_function_stabilization, -1) / size;
}

double Weights::reconstructed_pressure() const {
  return in_unit_size(settings.pressure_stabilization, -1) / size;
}

bool Weights::defeats_multigrid(double rho) const {
  return rho * h < 0.1;
}

double Weights::in_unit_size(const StabilizationSettings &weight, double default_power) const {
  return weight.factor * std::pow(h / size, weight.power.value_or(default_power));
}

double Weights::friction_gain() const {
  return std::max(1.0, relative_friction * h * h);
}

} // namespace surflow
