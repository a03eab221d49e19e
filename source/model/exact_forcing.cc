#include "exact_forcing.h"

#include <surflow/model/formula_coefficient.h>

namespace surflow {

namespace {

using namespace calculus;

Expression rate_of(const Expression &formula) {
  return formula.derivative_by(Expression::time());
}

Expression with_exact_species(const Expression &formula, const ProblemSettings &settings) {
  std::vector<Expression> values;
  for (const SpeciesSettings &species : settings.species)
    values.push_back(species.exact_value.value_or(Expression::species(values.size())));
  return with_species_formulas(formula, values);
}

Field exact_velocity(const ProblemSettings &settings) {
  return velocity_from(settings.exact_velocity, settings.exact_stream_function).value_or(Field{});
}

bool knows_velocity(const ProblemSettings &settings) {
  const bool is_driven =
      settings.force || settings.divergence || settings.initial_velocity ||
      settings.initial_stream_function ||
      (settings.dilational_viscosity && !settings.tension.value_or(0).constant()) ||
      std::any_of(settings.boundaries.begin(), settings.boundaries.end(),
                  [](const BoundarySettings &one) { return one.velocity || one.traction; });
  return settings.exact_velocity || settings.exact_stream_function || derives_force(settings) ||
         !is_driven;
}

} // namespace

std::optional<Field> velocity_from(const std::optional<Field> &velocity,
                                   const std::optional<Expression> &stream_function) {
  if (stream_function)
    return cross(normal(), gradient(*stream_function));
  return velocity ? std::optional(tangential(*velocity)) : std::nullopt;
}

bool derives_force(const ProblemSettings &settings) {
  return !settings.force &&
         (settings.exact_stream_function || settings.exact_velocity || settings.exact_pressure);
}

ExactForcing::ExactForcing(const ProblemSettings &settings)
    : pressure(settings.exact_pressure.value_or(0)) {
  const auto exact = [&](const Expression &formula) {
    return with_exact_species(formula, settings);
  };
  const Field u = exact_velocity(settings);
  const Expression spreading = settings.exact_velocity ? surface_divergence(u) : 0;
  const Expression mu = exact(settings.viscosity);
  Expression isotropic = exact(settings.tension.value_or(0));
  if (const std::optional<Expression> &lambda = settings.dilational_viscosity) {
    isotropic = isotropic - mu * spreading;
    if (settings.exact_pressure)
      divergence = spreading + pressure / exact(*lambda);
    else
      pressure = exact(*lambda) * (exact(settings.divergence.value_or(0)) - spreading);
  } else if (settings.exact_velocity) {
    divergence = spreading;
  }
  if (!settings.boundaries.empty()) {
    stress = strain(u);
    for (unsigned i = 0; i < 3; ++i) {
      Field axis;
      axis[i] = 1;
      stress[i] = 2 * mu * stress[i] + (isotropic - pressure) * tangential(axis);
    }
  }
  force = exact(settings.friction) * u - strain_divergence(2 * mu, u) +
          tangential(gradient(pressure - isotropic));
  if (settings.density > 0)
    force = force + Expression(settings.density) *
                        (Field{rate_of(u[0]), rate_of(u[1]), rate_of(u[2])} + convection(u));
}

std::optional<Field> derived_flux(const ProblemSettings &settings, const SpeciesSettings &species) {
  if (!species.exact_value || !knows_velocity(settings))
    return {};
  return with_exact_species(species.diffusivity, settings) *
         tangential(gradient(*species.exact_value));
}

std::optional<Expression> derived_source(const ProblemSettings &settings,
                                         const SpeciesSettings &species) {
  const std::optional<Field> flux = derived_flux(settings, species);
  if (!flux || !species.exact_value)
    return {};
  const Expression &c = *species.exact_value;
  return rate_of(c) + surface_divergence(c * exact_velocity(settings) - *flux);
}

} // namespace surflow
