#include <surflow/flow/weights.h>

#include <cmath>

namespace surflow {

Weights::Weights(const DiscretizationSettings &settings, const Discretization &discretization,
                 Material material)
    : settings(settings), size(discretization.surface.size()),
      longest_edge(discretization.mesh_size()), degree(discretization.degree),
      material(std::move(material)) {}

double Weights::divergence_per_size() const {
  return 4 * material.speed / degree;
}

CellWeight Weights::velocity() const {
  return 1 / size * in_unit_size(settings.velocity_stabilization, -1) * resistance();
}

CellWeight Weights::pressure() const {
  const CellWeight softness = [hardness = resistance()](double h, CellWeight::Cell cell) {
    return 1 / hardness(h, cell);
  };
  return size * in_unit_size(settings.pressure_stabilization, 1) *
         (softness + material.cell_compliance);
}

double Weights::continuity_lag() const {
  return 0.1 * material.rate * longest_edge * longest_edge / resistance()(longest_edge);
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

CellWeight Weights::resistance() const {
  return [m = material](double h, CellWeight::Cell cell) {
    return std::max(m.cell_viscosity(h, cell),
                    (m.cell_friction(h, cell) + m.slowest_rate) * h * h + m.speed * h);
  };
}

} // namespace surflow
