#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/problem_model.h>

#include "exact_forcing.h"

namespace surflow {

namespace {

using namespace calculus;

/// Only the tangential part of this coefficient acts, and an exact solution may stand in for it.
const std::string force_entry = "Force";

std::vector<Expression> components(const Field &v) {
  return {v[0], v[1], v[2]};
}

/// The formulas, and then their derivatives along each axis.
std::vector<Expression> with_gradients(std::vector<Expression> formulas) {
  const std::size_t n = formulas.size();
  for (std::size_t i = 0; i < 3 * n; ++i)
    formulas.push_back(formulas[i % n].derivative(i / n));
  return formulas;
}

std::string velocity_entry(const ProblemSettings &settings) {
  return settings.exact_stream_function ? "Problem/Exact stream function"
         : settings.exact_velocity      ? "Problem/Exact velocity"
                                        : "Problem/Exact pressure";
}

/// Runs work that takes derivatives of an entry's formulas, which may not have so many.
template <class Work>
auto differentiating(const std::string &entry, const Work &work) {
  try {
    return work();
  } catch (const ComputationError &error) {
    throw InputError(entry, error.what());
  }
}

/// σ ν, if the function is a stress with nine components, and else the function itself.
Coefficient on_conormal(const Coefficient &function) {
  if (function.n_components() == 3)
    return function;
  const auto values = [function](const PointGroup &group) {
    const std::vector<Pack> stress = function.evaluate_unchecked(group);
    const std::size_t n = group.size();
    std::vector<Pack> traction(3 * n);
    for (std::size_t i = 0; i < traction.size(); ++i)
      traction[i] =
          dot(vector_at(stress, n, i % n, 3 * (i / n)), group.rim_frame[i % n].tangent[0]);
    return traction;
  };
  return {3, function.geometry(), values, function.origin()};
}

/// The formulas of all coefficients.
class ModelFormulas {
public:
  ModelFormulas(const ProblemSettings &settings, const Surface &surface, bool is_steady)
      : surface(surface), density(settings.density), initial_species(starts_of(settings)) {
    for (const auto &[entry, formulas] : settings.coefficients())
      if (entry.name != force_entry)
        film[entry.name] =
            given(formulas, concat("Problem/", entry.name), "The " + lower_case(entry.name));
    differentiating(velocity_entry(settings), [&] {
      add_forcing(settings);
      add_boundaries(settings);
    });
    add_start(settings, is_steady);
    for (const Expression &formula : all_given)
      species_act_on_flow = species_act_on_flow || formula.uses_species();
    flow_changes = density > 0 || species_act_on_flow || !schedule().empty();
    for (std::size_t i = 0; i < settings.species.size(); ++i)
      differentiating("Species " + settings.species[i].name + "/Exact value",
                      [&] { add_species(settings, i); });
  }

  Model at(double time, const std::vector<NodalField> &fields) const {
    const auto optional = [&](const Formulas &formulas) {
      return formulas ? std::optional(formulas->at(time, fields)) : std::nullopt;
    };
    // Steps in time have no use for the exact solution, whose formulas are long.
    const auto on_demand = [&](const Formulas &formulas) {
      return formulas && time > 0 ? std::optional(formulas->deferred(time)) : optional(formulas);
    };
    Model model{0, 0, 0};
    for_each_coefficient(model, [&](const CoefficientEntry &entry, auto &member) {
      if (const auto formulas = film.find(entry.name); formulas != film.end())
        member = formulas->second->at(time, fields);
    });
    model.density = density;
    model.divergence_is_derived = divergence_is_derived;
    model.exact_velocity = on_demand(exact_velocity);
    model.exact_pressure = on_demand(exact_pressure);
    if (initial_velocity)
      model.initial_velocity = initial_velocity->at(0, {});
    for (const auto &[type, velocity, traction] : boundaries)
      model.boundaries.push_back(
          {type, velocity->at(time, fields), on_conormal(traction->at(time, fields))});
    for (const OfSpecies &one : species) {
      std::map<unsigned, Coefficient> slopes;
      for (const auto &[j, slope] : one.source_slopes)
        slopes.emplace(j, slope->at(time, fields));
      model.species.push_back({one.name, one.diffusivity->at(time, fields),
                               one.source_offset->at(time, fields), std::move(slopes),
                               one.initial_value->at(0, {}), on_demand(one.exact_value)});
      if (one.inflow_value)
        model.species.back().inflow_value = one.inflow_value->at(time, {});
      model.species.back().exact_flux = optional(one.exact_flux);
    }
    return model;
  }

  std::vector<Expression> schedule() const {
    std::vector<Expression> timed;
    for (const Expression &formula : all_given)
      if (formula.uses_time())
        timed.push_back(with_species_formulas(formula, initial_species));
    return timed;
  }

  std::vector<Coefficient> shapes(double time) const {
    std::vector<Expression> uniform;
    for (std::size_t i = 0; i < initial_species.size(); ++i)
      uniform.emplace_back(std::sqrt(0.37 + 0.11 * static_cast<double>(i)));
    std::vector<Coefficient> functions;
    for (auto [formulas, origin] : shaping) {
      for (Expression &formula : formulas)
        formula = at_time(with_species_formulas(formula, uniform), time);
      functions.push_back(formula_coefficient(formulas, surface, origin));
    }
    return functions;
  }

  bool species_act_on_flow = false;
  bool flow_changes = false;

private:
  using Formulas = std::shared_ptr<VaryingFormulas>;
  struct OfSpecies {
    std::string name;
    Formulas diffusivity;
    Formulas initial_value;
    Formulas source_offset = {};
    std::map<unsigned, Formulas> source_slopes = {};
    Formulas exact_value = {};
    Formulas inflow_value = {};
    Formulas exact_flux = {};
  };

  struct OfBoundary {
    BoundaryType type;
    Formulas velocity;
    Formulas traction;
  };

  static std::vector<Expression> starts_of(const ProblemSettings &settings) {
    std::vector<Expression> starts;
    starts.reserve(settings.species.size());
    for (const SpeciesSettings &one : settings.species)
      starts.push_back(at_time(one.initial_value.value_or(one.exact_value.value_or(0)), 0));
    return starts;
  }

  Formulas made(std::vector<Expression> formulas, std::string entry, std::string name) const {
    return std::make_shared<VaryingFormulas>(std::move(formulas), surface,
                                             Coefficient::Origin{std::move(entry), std::move(name)},
                                             initial_species);
  }

  /// For what the user wrote to drive or shape the run.
  Formulas given(const std::vector<Expression> &formulas, std::string entry, std::string name) {
    all_given.insert(all_given.end(), formulas.begin(), formulas.end());
    shaping.push_back({formulas, {entry, name}});
    return made(formulas, std::move(entry), std::move(name));
  }

  void add_forcing(const ProblemSettings &settings) {
    const std::string entry = velocity_entry(settings);
    const std::optional<Field> u =
        velocity_from(settings.exact_velocity, settings.exact_stream_function);
    Expression pressure = settings.exact_pressure.value_or(0);
    if (derives_force(settings)) {
      const ExactForcing exact(settings);
      film[force_entry] =
          made(components(exact.force), entry, "The force that follows from the exact solution");
      pressure = exact.pressure;
      divergence_is_derived = exact.divergence.has_value();
      if (exact.divergence)
        film["Divergence"] =
            made({*exact.divergence}, entry, "The divergence of the exact velocity");
      const std::vector<Expression> solution = components(u.value_or(Field{}));
      all_given.insert(all_given.end(), solution.begin(), solution.end());
      all_given.push_back(settings.exact_pressure.value_or(0));
    } else {
      film[force_entry] = given(components(tangential(settings.force.value_or(Field{}))),
                                "Problem/Force", "The force");
    }
    // A derived force makes zero the exact value of what is not given.
    if (u || derives_force(settings))
      exact_velocity = made(with_gradients(components(u.value_or(Field{}))), entry,
                            "The exact velocity or its gradient");
    if (settings.exact_pressure || derives_force(settings))
      exact_pressure = made(with_gradients({pressure}), "Problem/Exact pressure",
                            "The exact pressure or its gradient");
  }

  /// What is left out is zero, or the exact solution's where the force is that too.
  void add_boundaries(const ProblemSettings &settings) {
    for (const NamedRim &rim : surface.rims.named) {
      const auto is_own = [&](const BoundarySettings &other) { return other.name == rim.name; };
      const auto own = std::find_if(settings.boundaries.begin(), settings.boundaries.end(), is_own);
      const BoundarySettings boundary = rim.is_claimed ? *own : BoundarySettings{rim.name};
      std::vector<Expression> velocity =
          components(tangential(boundary.velocity.value_or(Field{})));
      std::vector<Expression> traction =
          components(tangential(boundary.traction.value_or(Field{})));
      for (const auto *formulas : {&velocity, &traction})
        all_given.insert(all_given.end(), formulas->begin(), formulas->end());
      const bool derives = derives_force(settings) && rim.is_claimed;
      if (derives && !boundary.velocity && boundary.type != BoundaryType::traction)
        velocity = components(velocity_from(settings.exact_velocity, settings.exact_stream_function)
                                  .value_or(Field{}));
      if (derives && !boundary.traction && boundary.type != BoundaryType::velocity) {
        traction.clear();
        for (const Field &row : ExactForcing(settings).stress)
          traction.insert(traction.end(), row.entries.begin(), row.entries.end());
      }
      const std::string section = "Boundary " + rim.name;
      boundaries.push_back(
          {boundary.type,
           made(velocity, section + "/Velocity", "The velocity of '" + rim.name + "'"),
           made(traction, section + "/Traction", "The traction on '" + rim.name + "'")});
    }
  }

  void add_start(const ProblemSettings &settings, bool is_steady) {
    const char *name = "The initial velocity";
    if (const auto u = velocity_from(settings.initial_velocity, settings.initial_stream_function))
      initial_velocity = made(components(*u),
                              settings.initial_velocity ? "Problem/Initial velocity"
                                                        : "Problem/Initial stream function",
                              name);
    else if (const auto exact =
                 velocity_from(settings.exact_velocity, settings.exact_stream_function);
             exact && !is_steady && density > 0)
      initial_velocity = made(components(*exact), velocity_entry(settings), name);
  }

  void add_species(const ProblemSettings &settings, std::size_t index) {
    const SpeciesSettings &one = settings.species[index];
    const std::string section = "Species " + one.name + "/";
    const std::string of = " of '" + one.name + "'";
    OfSpecies &added = species.emplace_back(OfSpecies{
        one.name, given({one.diffusivity}, section + "Diffusivity", "The diffusivity" + of),
        made({initial_species[index]}, section + "Initial value", "The initial value" + of)});
    if (!one.source)
      all_given.push_back(one.exact_value.value_or(0));
    given({one.source.value_or(0)}, section + "Source", "The source" + of);
    shaping.push_back(
        {{initial_species[index]}, {section + "Initial value", "The initial value" + of}});
    const std::string entry = section + (one.source ? "Source" : "Exact value");
    const Expression source = one.source ? *one.source : derived_source(settings, one).value_or(0);
    Expression offset = source;
    std::set<unsigned> used = species_in({source});
    used.insert(index);
    for (const unsigned j : used) {
      const Expression slope = source.derivative_by(Expression::species(j));
      added.source_slopes[j] = made({slope}, entry, "The derivative of the source" + of);
      offset = offset - slope * Expression::species(j);
    }
    added.source_offset = made({offset}, entry, "The source" + of);
    if (one.exact_value)
      added.exact_value = made(with_gradients({*one.exact_value}), section + "Exact value",
                               "The exact value" + of + " or its gradient");
    if (boundaries.empty())
      return;
    const Expression inflow = one.initial_value.value_or(one.exact_value.value_or(0));
    all_given.push_back(inflow);
    added.inflow_value = made({inflow}, section + "Initial value", "The initial value" + of);
    if (const std::optional<Field> flux = derived_flux(settings, one); flux && !one.source)
      added.exact_flux = made(components(*flux), entry, "The exact flux" + of);
  }

  const Surface &surface;
  double density;
  std::vector<Expression> initial_species;
  std::vector<Expression> all_given;
  std::vector<std::pair<std::vector<Expression>, Coefficient::Origin>> shaping;
  /// The film's coefficients that are present, by the names of their entries.
  std::map<std::string, Formulas> film;
  bool divergence_is_derived = false;
  Formulas exact_velocity;
  Formulas exact_pressure;
  Formulas initial_velocity;
  std::vector<OfSpecies> species;
  std::vector<OfBoundary> boundaries;
};

} // namespace

Scenario scenario_of(const ProblemSettings &settings, const Surface &surface) {
  const auto formulas = std::make_shared<ModelFormulas>(settings, surface, false);
  return {[formulas](double time, const std::vector<NodalField> &species) {
            return formulas->at(time, species);
          },
          formulas->species_act_on_flow, formulas->flow_changes, formulas->schedule(),
          [formulas](double time) { return formulas->shapes(time); }};
}

Model model_of(const ProblemSettings &settings, const Surface &surface) {
  return ModelFormulas(settings, surface, true).at(0, {});
}

} // namespace surflow
