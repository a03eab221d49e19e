#include <surflow/system/scalar_equations.h>

namespace surflow {

namespace {

std::vector<NamedField> scalar_fields(const Equations &equations, const Element &element) {
  std::vector<NamedField> fields;
  fields.reserve(equations.species.size());
  for (const SpeciesEquation &species : equations.species)
    fields.push_back({species.index, element});
  for (const SpeciesEquation &species : equations.species)
    if (species.has_laplacian)
      fields.push_back({laplacian_of(species.index), element});
  return fields;
}

std::vector<NamedField> twice(const std::vector<NamedField> &fields) {
  std::vector<NamedField> both = fields;
  both.insert(both.end(), fields.begin(), fields.end());
  return both;
}

/// Returns the places of the fields whose values a formula uses.
std::set<unsigned> values_in(const Expression &formula, const std::vector<NamedField> &fields) {
  const std::set<unsigned> rows = rows_in({formula});
  std::set<unsigned> places;
  for (unsigned i = 0; i < fields.size(); ++i)
    if (rows.count(row_of(fields[i].variable)) > 0)
      places.insert(i);
  return places;
}

std::optional<ScalarEquations::Parts::Principal> principal_part(const SpeciesEquation &species,
                                                                const Scenario &scenario) {
  if (!species.uses_own_laplacian() &&
      species.flux_slope.identity() == species.diffusivity.formulas[0].identity())
    return {};
  const auto compiled = [&](const Expression &formula) {
    return scenario.compiled({species.flux.entry, species.flux.name, {formula}});
  };
  return {{compiled(species.flux_slope + species.source_slope), compiled(species.source_slope),
           scenario.compiled(species.leading_coefficient()),
           species.hyperdiffusivity.constant() != 0.0}};
}

Expression speed_formula() {
  const calculus::Field u = calculus::vector_variable(variable::velocity);
  return sqrt(dot(u, u));
}

} // namespace

ScalarEquations::ScalarEquations(const Discretization &discretization, const Scenario &scenario,
                                 const SolverSettings &solver, Log &log, double slowest_rate)
    : discretization(discretization), solver(solver), log(log), slowest_rate(slowest_rate),
      element(species_element(discretization.degree)), rule{element.degree, Rule::system},
      fields(scalar_fields(scenario.equations, element)),
      terms(species_terms(scenario.equations, element.degree)),
      residual(scenario, terms, FormulaForm::value, twice(fields), fields),
      jacobian(discretization, scenario, terms, fields, fields),
      speed(scenario.compiled({"", "The velocity", {speed_formula()}})),
      means(discretization, element.degree) {
  if (const Model model = scenario.at({}); !model.divergence && !model.dilational_viscosity)
    uniform_transport.emplace(discretization, scenario, fields[0], rule, means);
  unsigned next_laplacian = scenario.equations.species.size();
  for (const SpeciesEquation &species : scenario.equations.species) {
    const unsigned i = parts.size();
    const Expression &source = species.source.formulas[0];
    std::set<unsigned> &used = uses.emplace_back(values_in(source, fields));
    used.insert(i);
    Parts &own = parts.emplace_back(Parts{species.name, scenario.compiled(species.diffusivity),
                                          principal_part(species, scenario)});
    for (const auto &[rim, value] : species.rim_values)
      own.holding_rims.emplace(rim,
                               scenario.compiled({"", "", {species.holding_diffusivity(rim)}}));
    if (species.has_laplacian)
      own.laplacian = next_laplacian++;
    for (const unsigned j : used)
      own.slopes.emplace(
          j, scenario.compiled(
                 {"", "", {source.derivative_by(Expression::variable(fields[j].variable))}}));
    for (const WeakTerm &term : terms)
      if (const auto factor = term.factors.find(row_of(fields[i].variable));
          factor != term.factors.end())
        used.merge(values_in(factor->second, fields));
  }
  for (unsigned i = parts.size(); i < fields.size(); ++i)
    uses.push_back({i});
}

std::vector<double> ScalarEquations::factors(double rate) const {
  std::vector<double> all(parts.size(), 1);
  all.resize(fields.size(), rate);
  return all;
}

} // namespace surflow
