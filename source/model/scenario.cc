#include <surflow/base/errors.h>
#include <surflow/formula/integrals.h>
#include <surflow/formula/spelling.h>
#include <surflow/model/scenario.h>

namespace surflow {

namespace {

using namespace calculus;

/// Returns σ ν if the function is a stress with nine components, and else the function itself.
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

/// Steps in time have no use for the exact solution, whose formulas are long.
std::optional<Coefficient> on_demand(const std::optional<VaryingFormulas> &formulas, double time) {
  if (!formulas)
    return {};
  return time > 0 ? formulas->deferred(time) : formulas->at({});
}

bool has_share(const Term &term) {
  return !term.is_in_matrix() && term.contribution != nullptr && &term != &term::force &&
         &term != &term::tension;
}

std::vector<Expression> formulas_of_time(const std::vector<Expression> &formulas) {
  std::vector<Expression> timed;
  std::copy_if(formulas.begin(), formulas.end(), std::back_inserter(timed),
               std::mem_fn(&Expression::uses_time));
  return timed;
}

} // namespace

Scenario::Scenario(const ProblemSettings &settings, const Surface &surface, Formulation formulation,
                   const CoarseMesh &coarse)
    : equations(settings, surface, formulation) {
  std::vector<Formulas> starts;
  std::vector<Expression> given = equations.given_for_flow;
  given.insert(given.end(), equations.given_for_species.begin(), equations.given_for_species.end());
  for (const SpeciesEquation &species : equations.species) {
    starts.push_back(species.initial_value);
    given.push_back(species.initial_value.formulas[0]);
  }
  has_integrals = !integrals_in(given).empty();
  stand_ins = std::make_shared<StandIns>(surface, has_integrals ? coarse() : QuadMesh(), starts);

  const std::set<unsigned> used = variables_in(equations.given_for_flow);
  species_act_on_flow = used.lower_bound(variable::species) != used.end();
  schedule = formulas_of_time(equations.given_for_flow);
  flow_changes = equations.density > 0 || species_act_on_flow || !schedule.empty();
  for (const Expression &formula : formulas_of_time(equations.given_for_species))
    schedule.push_back(formula);
  // An integral changes when its integrand does.
  schedule = with_integrals(stand_ins->with_variables(schedule), [&](const Expression &integrand) {
    return surface.area() * integrand;
  });

  for (const Equations::FilmTerm &own : equations.film)
    add_entry(own);
  add_sums();
  add_feedback();
  const auto optional = [&](const std::optional<Formulas> &formulas) {
    return formulas ? std::optional(compiled(*formulas)) : std::nullopt;
  };
  setters.emplace_back([velocity = optional(equations.exact_velocity),
                        pressure = optional(equations.exact_pressure),
                        start = optional(equations.initial_velocity)](Model &model) {
    model.exact_velocity = on_demand(velocity, model.state.time);
    model.exact_pressure = on_demand(pressure, model.state.time);
    model.initial_velocity = on_demand(start, 0);
  });
  for (const Equations::Rim &rim : equations.rims)
    setters.emplace_back([type = rim.type, velocity = compiled(rim.velocity),
                          traction = compiled(rim.traction)](Model &model) {
      model.boundaries.push_back(
          {type, velocity.at(model.state), on_conormal(traction.at(model.state))});
    });
  for (const SpeciesEquation &species : equations.species)
    add_species(species);
}

void Scenario::add_entry(const Equations::FilmTerm &own) {
  for (const auto &[suffix, part] : parts_of(own.entry))
    setters.emplace_back([term = own.term, name = own.term->field_name() + suffix,
                          value = compiled(part)](Model &model) {
      model.entries.push_back({term, name, value.at(model.state)});
    });
  if (!has_share(*own.term))
    return;
  const auto part = [&](const std::vector<Expression> &formulas) {
    return compiled({own.entry.entry, own.entry.name, formulas});
  };
  const Contribution &share = own.contribution;
  setters.emplace_back([term = own.term, force = part(components(share.force)),
                        tension = part({share.tension}),
                        stress = part(components(share.stress))](Model &model) {
    model.shares.push_back(
        {term, force.at(model.state), tension.at(model.state), stress.at(model.state)});
  });
}

template <class Member>
void Scenario::set(Member Model::*member, const Formulas &formulas) {
  setters.emplace_back([member, value = compiled(formulas)](Model &model) {
    model.*member = value.at(model.state);
  });
}

void Scenario::add_sums() {
  setters.emplace_back([](Model &model) {
    const auto take = [&](const Term &term, auto &member) {
      for (const Model::Entry &entry : model.entries)
        if (entry.term == &term)
          member = entry.value;
    };
    take(term::viscosity, model.viscosity);
    take(term::friction, model.friction);
    take(term::dilational_viscosity, model.dilational_viscosity);
    take(term::divergence, model.divergence);
    take(term::force, model.force);
    take(term::tension, model.tension);
  });
  const auto add_sum = [&](auto member, const auto &part_of) {
    Formulas sum{"", "", part_of(Contribution())};
    bool has_any_share = false;
    for (const auto &[term, entry, contribution] : equations.film) {
      const std::vector<Expression> part = part_of(contribution);
      if (term->is_in_matrix() || vanishes(part))
        continue;
      has_any_share = has_any_share || has_share(*term);
      sum.entry = entry.entry;
      sum.name += sum.name.empty() ? entry.name : " or " + lower_case(entry.name);
      std::transform(part.begin(), part.end(), sum.formulas.begin(), sum.formulas.begin(),
                     std::plus());
    }
    if (has_any_share)
      set(member, sum);
  };
  add_sum(&Model::force, [](const Contribution &own) { return components(own.force); });
  add_sum(&Model::tension, [](const Contribution &own) { return std::vector{own.tension}; });
  add_sum(&Model::stress, [](const Contribution &own) { return components(own.stress); });
}

void Scenario::add_feedback() {
  std::vector<Expression> all;
  Expression resistance;
  for (const auto &[term, entry, contribution] : equations.film) {
    all.insert(all.end(), entry.formulas.begin(), entry.formulas.end());
    if (term->is_in_matrix())
      continue;
    for (unsigned c = 0; c < 3; ++c) {
      const Expression u = Expression::variable(variable::velocity + c);
      const Field &f = contribution.force;
      all.push_back(f[c]);
      resistance = resistance - tangential(Field{f[0].derivative_by(u), f[1].derivative_by(u),
                                                 f[2].derivative_by(u)})[c] /
                                    2;
    }
  }
  for (const Equations::Rim &rim : equations.rims)
    all.insert(all.end(), rim.traction.formulas.begin(), rim.traction.formulas.end());
  if (!uses_flow(all))
    return;
  setters.emplace_back(
      [uses_velocity = *variables_in(all).begin() < variable::pressure,
       is_in_viscosity = uses_flow(equations.find(term::viscosity)->entry.formulas),
       slope = compiled({"", "", {resistance}})](Model &model) {
        model.feedback = {uses_velocity, is_in_viscosity, positive_part(slope.at(model.state))};
      });
}

void Scenario::add_species(const SpeciesEquation &species) {
  const Expression &source = species.source.formulas[0];
  Formulas offset = species.source;
  bool is_linear = true;
  for (const unsigned used : variables_in({source}))
    if (used >= variable::species) {
      const Expression slope = source.derivative_by(Expression::variable(used));
      offset.formulas[0] = offset.formulas[0] - slope * Expression::variable(used);
      is_linear = is_linear && at_time(slope, 0).constant();
    }
  const std::optional<double> decay =
      at_time(-source.derivative_by(Expression::variable(species.index)), 0).constant();
  setters.emplace_back([name = species.name, diffusivity = compiled(species.diffusivity),
                        start = compiled(species.initial_value), offset = compiled(offset),
                        decay = is_linear ? decay : std::nullopt,
                        exact = species.exact_value ? std::optional(compiled(*species.exact_value))
                                                    : std::nullopt](Model &model) {
    const State &state = model.state;
    model.species.push_back({name, diffusivity.at(state),
                             state.fields.empty() ? start.at(state) : start.deferred(0),
                             state.fields.empty() ? offset.at(state) : offset.deferred(state.time),
                             decay, on_demand(exact, state.time)});
  });
}

Model Scenario::at(const State &state) const {
  Model model{0, 0, 0};
  model.scenario = shared_from_this();
  model.state = state;
  model.density = equations.density;
  model.divergence_is_derived = equations.divergence_is_derived;
  for (const Setter &setter : setters)
    setter(model);
  return model;
}

std::vector<Coefficient> Scenario::shapes(double time) const {
  std::vector<Coefficient> functions;
  const auto add = [&](Formulas shape) {
    shape.formulas = at_time(shape.formulas, time);
    functions.push_back(formula_coefficient(with_made_up_variables(stand_ins->with_numbers(shape)),
                                            stand_ins->surface, shape));
  };
  for (const Formulas &shape : equations.shaping) {
    add(shape);
    for (const Integral &integral : integrals_in(shape.formulas))
      add({"", "An integrand in " + shape.entry, {integral.integrand}});
  }
  return functions;
}

Model model_of(const ProblemSettings &settings, const Surface &surface, Formulation formulation,
               const CoarseMesh &coarse) {
  Model model = std::make_shared<Scenario>(settings, surface, formulation, coarse)->at({});
  if (model.scenario->equations.starts_from_exact_velocity)
    model.initial_velocity.reset();
  return model;
}

} // namespace surflow
