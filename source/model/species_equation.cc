#include <surflow/formula/choice.h>
#include <surflow/model/species_equation.h>

#include "exact_forcing.h"

namespace surflow {

using namespace calculus;

namespace {

Formulas flux_of(const Expression &mobility, const Formulas &potential, const Surface &surface) {
  // A Python function has differences for its gradient, so it counts as smooth.
  if (has_jump(potential.formulas) ||
      formula_coefficient(at_time(with_made_up_variables(potential.formulas), 0), surface, {})
          .origin()
          .hides_jump)
    throw InputError(potential.entry, "The flux needs this formula's gradient, which misses a "
                                      "jump. Give it a width, as in tanh(z/0.1) for z > 0.");
  Formulas flux = potential;
  differentiating(potential.entry,
                  [&] { flux.formulas = components(mobility * gradient(potential.formulas[0])); });
  return flux;
}

void add_rims(const ProblemSettings &settings, const Rims &rims, SpeciesEquation &species) {
  const std::string &name = species.name;
  for (unsigned rim = 0; rim < rims.named.size(); ++rim)
    for (const BoundarySettings &boundary : settings.boundaries) {
      const bool holds = boundary.values.count(name) > 0;
      if (!rims.named[rim].is_claimed || boundary.name != rims.named[rim].name ||
          (!holds && boundary.fluxes.count(name) == 0))
        continue;
      const Formulas entry{"Boundary " + boundary.name + (holds ? "/Values" : "/Fluxes"),
                           (holds ? "The value of '" : "The flux of '") + name + "' on '" +
                               boundary.name + "'",
                           {(holds ? boundary.values : boundary.fluxes).at(name)}};
      if (species.source_slope.constant() != 0.0)
        throw InputError(entry.entry, "The source of '" + name +
                                          "' has its own Laplacian, whose flux no rim knows. Give "
                                          "that term as the Diffusivity.");
      if (holds && species.hyperdiffusivity.constant() != 0.0)
        throw InputError(
            entry.entry,
            "No rim can hold '" + name +
                "', as its chemical potential has its own Laplacian. Feed it by Fluxes instead.");
      const bool is_wall =
          boundary.type == BoundaryType::slip || (boundary.type == BoundaryType::velocity &&
                                                  !boundary.velocity && !derives_force(settings));
      if (holds && is_wall && species.diffusivity.formulas[0].constant() == 0.0)
        throw InputError(entry.entry,
                         "Neither diffusion nor a flow carries '" + name +
                             "' across this rim, so its value has no effect. Set its Diffusivity.");
      (holds ? species.rim_values : species.rim_fluxes).emplace(rim, entry);
    }
}

} // namespace

SpeciesEquation::SpeciesEquation(const ProblemSettings &settings, unsigned number,
                                 const Surface &surface)
    : name(settings.species[number].name), index(variable::species + number) {
  const SpeciesSettings &own = settings.species[number];
  const auto entry = [&](const std::string &key, const std::string &words,
                         const Expression &formula) {
    return Formulas{"Species " + name + "/" + key, words + " of '" + name + "'", {formula}};
  };
  const Expression c = Expression::variable(index);
  const Expression start = own.initial_value.value_or(own.exact_value.value_or(0));
  initial_value = entry("Initial value", "The initial value", at_time(start, 0));
  diffusivity = entry("Diffusivity", "The diffusivity", own.diffusivity);
  source = entry("Source", "The source", own.source.value_or(0));
  given = {diffusivity, source};
  if (own.chemical_potential)
    given.push_back(entry("Chemical potential", "The chemical potential", *own.chemical_potential));
  const Expression m = own.chemical_potential.value_or(c);
  const Expression laplacian = Expression::variable(laplacian_of(index));
  const Expression stiffness = -m.derivative_by(laplacian);
  // Where a species overshoots, it must not diffuse backwards. The mobility c with log(c) never
  // does.
  const Expression mobility =
      own.chemical_potential && stiffness.constant() == 0.0
          ? unless_negative(own.diffusivity * m.derivative_by(c), own.diffusivity)
          : max(own.diffusivity, 0);
  flux = flux_of(mobility,
                 own.chemical_potential ? entry("Chemical potential", "The flux", m)
                                        : entry("Diffusivity", "The diffusivity", c),
                 surface);
  flux_slope = own.diffusivity * m.derivative_by(c);
  source_slope = source.formulas[0].derivative_by(laplacian);
  hyperdiffusivity = max(own.diffusivity, 0) * stiffness;
  has_laplacian = own.reports_laplacian;
  add_rims(settings, surface.rims, *this);
  if (!surface.rims.empty())
    inflow_value = start;
  if (!own.exact_value)
    return;

  exact_value = entry("Exact value", "The exact value", *own.exact_value);
  exact_value->name += " or its gradient";
  differentiating(exact_value->entry, [&] {
    exact_value->formulas = with_gradients(exact_value->formulas);
    if (own.source)
      return;
    source = entry("Exact value", "The source", derived_source(settings, own).value_or(0));
    if (const std::optional<Field> derived = derived_flux(settings, own)) {
      exact_flux = *derived;
      exact_gradient = tangential(gradient(*own.exact_value));
    }
  });
}

Formulas SpeciesEquation::leading_coefficient() const {
  if (hyperdiffusivity.constant() != 0.0)
    return {flux.entry,
            "The factor of -laplace(" + name + ") in the potential, times the diffusivity,",
            {hyperdiffusivity}};
  return {source_slope.constant() == 0.0 ? flux.entry : source.entry,
          "The effective diffusivity of '" + name + "', whose potential has no -laplace(" + name +
              ") to damp short waves,",
          {flux_slope + source_slope}};
}

Expression SpeciesEquation::holding_diffusivity(unsigned rim) const {
  const Expression &value = rim_values.at(rim).formulas[0];
  const Expression at_value = with_rows({flux_slope}, [&](unsigned row) {
    return row == row_of(index) ? value : Expression::variable(0, row);
  })[0];
  return max(max(flux_slope, 0), at_value);
}

} // namespace surflow
