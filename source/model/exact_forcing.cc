#include "exact_forcing.h"

#include <surflow/model/varying_formulas.h>

namespace surflow {

namespace {

using namespace calculus;

Expression rate_of(const Expression &formula) {
  return formula.derivative_by(Expression::time());
}

Field exact_velocity(const ProblemSettings &settings) {
  return velocity_from(settings.exact_velocity, settings.exact_stream_function).value_or(Field{});
}

Expression exact_shear_rate(const Field &u) {
  const Tensor rate = strain(u);
  const Tensor shear = rate - scaled(trace(rate) / 2, projection());
  return sqrt(2 * contraction(shear, shear));
}

/// A species without an exact value stays as it is.
std::vector<Expression> with_exact_solution(const std::vector<Expression> &formulas,
                                            const ProblemSettings &settings) {
  const Field u = exact_velocity(settings);
  return with_formulas(formulas, [&](unsigned index) -> Expression {
    if (index < variable::pressure)
      return u[index];
    // The frame is the one in which the second part of the shear vanishes.
    if (index < variable::species)
      return index == variable::shear ? exact_shear_rate(u) : 0;
    const bool is_laplacian = index >= variable::laplacians;
    const std::optional<Expression> &c =
        settings.species.at(index - (is_laplacian ? variable::laplacians : variable::species))
            .exact_value;
    if (!c)
      return Expression::variable(index);
    return is_laplacian ? surface_divergence(tangential(gradient(*c))) : *c;
  });
}

bool knows_velocity(const ProblemSettings &settings) {
  const auto drives = [&](const auto &given) {
    const auto &[term, entry] = given;
    return term == &term::tension ? settings.has(term::dilational_viscosity) && !entry[0].constant()
                                  : !term->is_in_matrix();
  };
  const bool is_driven =
      std::any_of(settings.terms.begin(), settings.terms.end(), drives) ||
      settings.initial_velocity || settings.initial_stream_function ||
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
  return !settings.has(term::force) &&
         (settings.exact_stream_function || settings.exact_velocity || settings.exact_pressure);
}

ExactForcing::ExactForcing(const ProblemSettings &settings)
    : pressure(settings.exact_pressure.value_or(0)) {
  const auto exact = [&](const Term &term) {
    return with_exact_solution({settings.scalar(term).value_or(0)}, settings)[0];
  };
  const Field u = exact_velocity(settings);
  const Expression spreading = settings.exact_velocity ? surface_divergence(u) : 0;
  const bool is_compressible = settings.has(term::dilational_viscosity);
  if (is_compressible && settings.exact_pressure)
    divergence = spreading + pressure / exact(term::dilational_viscosity);
  else if (is_compressible)
    pressure = exact(term::dilational_viscosity) * (exact(term::divergence) - spreading);
  else if (settings.exact_velocity)
    divergence = spreading;

  Contribution sum{{}, -pressure};
  for (const Term *term : all_terms)
    if (settings.has(*term) && term->contribution != nullptr)
      sum += term->contribution(with_exact_solution(settings.terms.at(term), settings),
                                {u, settings.density, is_compressible});
  stress = sum.stress + scaled(sum.tension, projection());
  force = Field{} - sum.force - surface_divergence(sum.stress) - tangential(gradient(sum.tension));
  if (settings.density > 0)
    force = force + Expression(settings.density) *
                        (Field{rate_of(u[0]), rate_of(u[1]), rate_of(u[2])} + convection(u));
}

std::optional<Field> derived_flux(const ProblemSettings &settings, const SpeciesSettings &species) {
  if (!species.exact_value || !knows_velocity(settings))
    return {};
  const std::vector<Expression> exact = with_exact_solution(
      {species.diffusivity, species.chemical_potential.value_or(*species.exact_value)}, settings);
  return exact[0] * tangential(gradient(exact[1]));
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
