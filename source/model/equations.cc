#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/integrals.h>
#include <surflow/formula/spelling.h>
#include <surflow/model/equations.h>

#include "exact_forcing.h"

namespace surflow {

namespace {

using namespace calculus;

std::string velocity_entry(const ProblemSettings &settings) {
  return settings.exact_stream_function ? "Problem/Exact stream function"
         : settings.exact_velocity      ? "Problem/Exact velocity"
                                        : "Problem/Exact pressure";
}

void append(std::vector<Expression> &list, const std::vector<Expression> &formulas) {
  list.insert(list.end(), formulas.begin(), formulas.end());
}

/// A stream function's test functions have no second derivatives, so a stress must act as a force.
void turn_stress_into_force(Equations::FilmTerm &own, const Surface &surface) {
  Contribution &sum = own.contribution;
  const std::vector<Expression> stress = components(sum.stress);
  const std::set<unsigned> rows = rows_in(with_made_up_integrals(stress));
  if (may_jump(stress, surface) || std::any_of(rows.begin(), rows.end(), [](unsigned row) {
        return row % rows_per_variable > 0 || row < row_of(variable::species);
      }))
    throw InputError(own.entry.entry,
                     "The stream function formulation needs this entry's derivative. So it takes "
                     "no comparison, region, Python function, gradient of a species or variable of "
                     "the flow here. Set Formulation = Taylor-Hood.");
  differentiating(own.entry.entry,
                  [&] { sum.force += surface_divergence(std::exchange(sum.stress, {})); });
}

void refuse_velocity_gradient(const Formulas &entry) {
  if (uses_velocity_gradient(entry.formulas))
    throw InputError(entry.entry, "The stream function formulation takes neither shear_rate nor a "
                                  "gradient of the velocity here. Set Formulation = Taylor-Hood.");
}

void add_given_terms(const ProblemSettings &settings, const Surface &surface,
                     Formulation formulation, Equations &equations) {
  for (const Term *term : all_terms) {
    const bool is_force = term == &term::force;
    if (!settings.has(*term) && (!is_force || derives_force(settings)))
      continue;
    Equations::FilmTerm own{term,
                            {concat("Problem/", term->name), "The " + lower_case(term->name),
                             settings.has(*term) ? settings.terms.at(term) : components(Field{})},
                            {}};
    const Film film{
        vector_variable(variable::velocity + (term->is_in_matrix() ? variable::frozen : 0U)),
        settings.density, settings.has(term::dilational_viscosity)};
    if (term->contribution != nullptr)
      own.contribution = term->contribution(own.entry.formulas, film);
    if (is_force)
      own.entry.formulas = components(own.contribution.force);
    if (formulation == Formulation::stream_function && !term->is_in_matrix())
      turn_stress_into_force(own, surface);
    append(equations.given_for_flow, own.entry.formulas);
    for (const auto &[suffix, part] : parts_of(own.entry))
      equations.shaping.push_back(part);
    equations.film.push_back(std::move(own));
  }
}

void add_exact_flow(const ProblemSettings &settings, Equations &equations) {
  const std::string entry = velocity_entry(settings);
  const std::optional<Field> u =
      velocity_from(settings.exact_velocity, settings.exact_stream_function);
  Expression pressure = settings.exact_pressure.value_or(0);
  if (derives_force(settings)) {
    append(equations.given_for_flow, components(u.value_or(Field{})));
    equations.given_for_flow.push_back(pressure);
    const ExactForcing exact(settings);
    equations.film.push_back(
        {&term::force,
         {entry, "The force that follows from the exact solution", components(exact.force)},
         {exact.force}});
    pressure = exact.pressure;
    equations.divergence_is_derived = exact.divergence.has_value();
    if (exact.divergence)
      equations.film.push_back(
          {&term::divergence,
           {entry, "The divergence of the exact velocity", {*exact.divergence}},
           {}});
  }
  // A derived force makes zero the exact value of what is not given.
  if (u || derives_force(settings))
    equations.exact_velocity = {entry, "The exact velocity or its gradient",
                                with_gradients(components(u.value_or(Field{})))};
  if (settings.exact_pressure || derives_force(settings))
    equations.exact_pressure = {"Problem/Exact pressure", "The exact pressure or its gradient",
                                with_gradients({pressure})};

  const std::optional<Field> start =
      velocity_from(settings.initial_velocity, settings.initial_stream_function);
  equations.starts_from_exact_velocity = !start && u && settings.density > 0;
  if (start || equations.starts_from_exact_velocity)
    equations.initial_velocity = {!start                      ? entry
                                  : settings.initial_velocity ? "Problem/Initial velocity"
                                                              : "Problem/Initial stream function",
                                  "The initial velocity",
                                  components(start.value_or(u.value_or(Field{})))};
}

/// What is left out is zero, or the exact solution's where the force is that too.
void add_rim(const ProblemSettings &settings, const NamedRim &rim, Equations &equations) {
  const auto own =
      std::find_if(settings.boundaries.begin(), settings.boundaries.end(),
                   [&](const BoundarySettings &other) { return other.name == rim.name; });
  const BoundarySettings boundary = rim.is_claimed ? *own : BoundarySettings{rim.name};
  std::vector<Expression> velocity = components(tangential(boundary.velocity.value_or(Field{})));
  std::vector<Expression> traction = components(tangential(boundary.traction.value_or(Field{})));
  append(equations.given_for_flow, velocity);
  append(equations.given_for_flow, traction);
  const bool derives = derives_force(settings) && rim.is_claimed;
  if (derives && !boundary.velocity && boundary.type != BoundaryType::traction)
    velocity = components(
        velocity_from(settings.exact_velocity, settings.exact_stream_function).value_or(Field{}));
  if (derives && !boundary.traction && boundary.type != BoundaryType::velocity)
    traction = components(ExactForcing(settings).stress);
  const std::string section = "Boundary " + rim.name;
  equations.rims.push_back(
      {boundary.type,
       {section + "/Velocity", "The velocity of '" + rim.name + "'", velocity},
       {section + "/Traction", "The traction on '" + rim.name + "'", traction}});
}

void add_species(const ProblemSettings &settings, const Surface &surface, Equations &equations) {
  for (const SpeciesSettings &one : settings.species) {
    const SpeciesEquation added(settings, equations.species.size(), surface);
    for (const Formulas &entry : added.given) {
      equations.shaping.push_back(entry);
      append(equations.given_for_species, entry.formulas);
    }
    equations.shaping.push_back(added.initial_value);
    for (const auto *by_rim : {&added.rim_values, &added.rim_fluxes})
      for (const auto &[rim, entry] : *by_rim)
        append(equations.given_for_species, entry.formulas);
    append(equations.given_for_species,
           {added.inflow_value, one.source ? 0 : one.exact_value.value_or(0)});
    equations.species.push_back(added);
  }
  for (const std::vector<Expression> *given :
       {&equations.given_for_flow, &equations.given_for_species})
    for (const unsigned used : variables_in(*given))
      if (used >= variable::laplacians)
        equations.species.at(used - variable::laplacians).has_laplacian = true;
}

} // namespace

Equations::Equations(const ProblemSettings &settings, const Surface &surface,
                     Formulation formulation)
    : density(settings.density) {
  add_given_terms(settings, surface, formulation, *this);
  differentiating(velocity_entry(settings), [&] {
    add_exact_flow(settings, *this);
    for (const NamedRim &rim : surface.rims.named)
      add_rim(settings, rim, *this);
  });
  add_species(settings, surface, *this);
  if (formulation != Formulation::stream_function)
    return;
  std::for_each(shaping.begin(), shaping.end(), refuse_velocity_gradient);
  for (const SpeciesEquation &one : species)
    refuse_velocity_gradient(one.flux);
}

const Equations::FilmTerm *Equations::find(const Term &term) const {
  const auto found = std::find_if(film.rbegin(), film.rend(),
                                  [&](const FilmTerm &own) { return own.term == &term; });
  return found == film.rend() ? nullptr : &*found;
}

std::vector<std::pair<std::string, Formulas>> parts_of(const Formulas &entry) {
  if (entry.formulas.size() <= 3)
    return {{"", entry}};
  std::vector<std::pair<std::string, Formulas>> parts;
  for (const char *suffix : {"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"})
    parts.push_back({suffix, {entry.entry, entry.name, {entry.formulas[parts.size()]}}});
  return parts;
}

} // namespace surflow
