#include <surflow/flow/material.h>
#include <surflow/model/signs.h>

namespace surflow {

Material::Material(const Discretization &discretization, const Model &model,
                   const Inertia &inertia) {
  const Statistics mu = checked_statistics(discretization, model.viscosity, Sign::positive);
  const Statistics alpha = checked_statistics(discretization, model.friction, Sign::not_negative);
  if (model.dilational_viscosity)
    checked_statistics(discretization, *model.dilational_viscosity, Sign::not_negative);
  const Statistics compliance(discretization, model.compliance());

  viscosity = mu.mean;
  friction = std::max(0.0, alpha.mean) / (2 * viscosity);
  density = model.density / (2 * viscosity);
  // A force at right angles to the velocity has a resistance of round-off.
  constexpr double least_resistance = 1e-9;
  if (model.feedback)
    resistance = mean_value(discretization, model.feedback->resistance) / (2 * viscosity);
  if (resistance * std::pow(discretization.surface.size(), 2) < least_resistance)
    resistance = 0;
  rate = density * inertia.rate;
  slowest_rate = density * inertia.slowest_rate;
  speed = density * inertia.speed;
  stiffness = 1 / (1 + viscosity * compliance.mean);
  softest = mu.lowest / viscosity;
  is_uniform = model.viscosity.constant() && model.friction.constant() &&
               compliance.lowest == compliance.highest;
  cell_viscosity = 1 / viscosity * mu.by_cell;
  cell_friction = 1 / (2 * viscosity) * alpha.by_cell;
  cell_compliance = 2 * viscosity * compliance.by_cell;
}

} // namespace surflow
