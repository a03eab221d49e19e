#include <surflow/model/weak_terms.h>

namespace surflow {

namespace {

using namespace calculus;

/// The flow carries c out, and the inflow value in. Where u · ν is given it is exact, so that a
/// wall lets nothing through.
Expression carried_out(const Expression &c, const Expression &inflow_value,
                       const Equations::Rim &rim) {
  const Expression crossing =
      rim.type == BoundaryType::traction
          ? dot(vector_variable(variable::velocity), vector_variable(variable::discrete_conormal))
          : dot(field_of(rim.velocity.formulas), vector_variable(variable::conormal));
  return max(crossing, 0) * c - max(-crossing, 0) * inflow_value;
}

WeakTerm term_of(const Formulas &entry, std::optional<unsigned> rim = {}) {
  return {{entry.entry, entry.name}, rim};
}

WeakTerm rim_term(const SpeciesEquation &species, const Equations &equations, unsigned rim,
                  unsigned degree) {
  const unsigned index = species.index;
  const Expression c = Expression::variable(index);
  const Field conormal = vector_variable(variable::discrete_conormal);
  if (const auto fed = species.rim_fluxes.find(rim); fed != species.rim_fluxes.end())
    return term_of(fed->second, rim).times_value(index, -fed->second.formulas[0]);
  const auto held = species.rim_values.find(rim);
  if (held == species.rim_values.end())
    return term_of(species.initial_value, rim)
        .times_value(index, carried_out(c, species.inflow_value, equations.rims[rim]) -
                                dot(species.exact_flux, conormal));

  // This is Nitsche's symmetric method. Without diffusion, the value holds only for what flows in.
  const Expression &value = held->second.formulas[0];
  const Expression gap = c - value;
  return term_of(held->second, rim)
      .times_value(index, carried_out(c, value, equations.rims[rim]) -
                              dot(field_of(species.flux.formulas), conormal) +
                              rim_penalty(degree) * species.holding_diffusivity(rim) * gap /
                                  Expression::variable(variable::cell_size))
      .times_gradient(index, -max(species.flux_slope, 0) * gap * conormal);
}

/// An equation that uses its own Laplacian needs a condition at each rim, which is ∇c · ν = 0.
void add_laplacian(const SpeciesEquation &species, unsigned n_rims, std::vector<WeakTerm> &all) {
  const unsigned index = laplacian_of(species.index);
  const Field slope = gradient(Expression::variable(species.index));
  all.push_back(WeakTerm().times_gradient(index, slope));
  const Field at_rims = species.uses_own_laplacian() ? species.exact_gradient : slope;
  for (unsigned rim = 0; rim < n_rims; ++rim)
    all.push_back(term_of({}, rim).times_value(
        index, -dot(at_rims, vector_variable(variable::discrete_conormal))));
}

} // namespace

std::vector<WeakTerm> species_terms(const Equations &equations, unsigned degree) {
  std::vector<WeakTerm> all;
  for (const SpeciesEquation &species : equations.species) {
    const unsigned index = species.index;
    all.push_back(term_of({"", "The solution"})
                      .times_gradient(index, -Expression::variable(index) *
                                                 vector_variable(variable::velocity)));
    all.push_back(term_of(species.flux).times_gradient(index, field_of(species.flux.formulas)));
    all.push_back(term_of(species.source).times_value(index, -species.source.formulas[0]));
    for (unsigned rim = 0; rim < equations.rims.size(); ++rim)
      all.push_back(rim_term(species, equations, rim, degree));
    if (species.has_laplacian)
      add_laplacian(species, equations.rims.size(), all);
  }
  return all;
}

std::vector<WeakTerm> transport_of_one(const Equations &equations) {
  const Formulas origin{"", "The solution"};
  std::vector<WeakTerm> all{term_of(origin).times_gradient(
      variable::species, Expression(-1) * vector_variable(variable::velocity))};
  for (unsigned rim = 0; rim < equations.rims.size(); ++rim)
    all.push_back(term_of(origin, rim)
                      .times_value(variable::species, carried_out(1, 1, equations.rims[rim])));
  return all;
}

} // namespace surflow
