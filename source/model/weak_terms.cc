#include <surflow/model/model.h>
#include <surflow/model/weak_terms.h>

namespace surflow {

namespace {

using namespace calculus;

WeakTerm force_term(const Formulas &entry, std::optional<unsigned> rim, const Field &force) {
  WeakTerm weak{{entry.entry, entry.name}, rim};
  for (unsigned c = 0; c < 3; ++c)
    weak.times_value(variable::velocity + c, -force[c]);
  return weak;
}

/// This is g - p/λ. The system solves for p - T, so a change of the tension T changes p.
WeakTerm continuity_term(const Equations &equations) {
  const auto value_of = [&](const Term &term) {
    const Equations::FilmTerm *own = equations.find(term);
    return own != nullptr ? own->entry.formulas[0] : Expression();
  };
  Expression growth = value_of(term::divergence);
  if (equations.find(term::dilational_viscosity) != nullptr) {
    Expression tension;
    for (const Equations::FilmTerm &own : equations.film)
      tension = tension + own.contribution.tension;
    const Expression lambda = max(value_of(term::dilational_viscosity),
                                  Model::least_dilational_viscosity * value_of(term::viscosity));
    const Expression pressure = lambda * (growth - Expression::variable(variable::divergence));
    growth = growth - (frozen(pressure - tension) + tension) / lambda;
  }
  return WeakTerm().times_value(variable::pressure, growth);
}

} // namespace

WeakTerm &WeakTerm::times_value(unsigned index, const Expression &f) {
  factors[row_of(index)] = factors[row_of(index)] + f;
  return *this;
}

WeakTerm &WeakTerm::times_gradient(unsigned index, const Field &f) {
  for (unsigned axis = 0; axis < 3; ++axis)
    factors[row_of(index, 1 + axis)] = factors[row_of(index, 1 + axis)] + f[axis];
  return *this;
}

std::vector<WeakTerm> film_terms(const Equations &equations) {
  std::vector<WeakTerm> all{continuity_term(equations)};
  const Field conormal = vector_variable(variable::conormal);
  for (const auto &[term, entry, contribution] : equations.film) {
    WeakTerm &weak = all.emplace_back(force_term(entry, {}, contribution.force));
    for (unsigned c = 0; c < 3; ++c)
      weak.times_gradient(variable::velocity + c, contribution.stress[c]);
    // In the directions in which a rim holds the film, it bears the stress.
    const Field pull = times(contribution.stress, conormal);
    for (unsigned rim = 0; rim < equations.rims.size(); ++rim)
      if (const BoundaryType type = equations.rims[rim].type; type != BoundaryType::traction)
        all.push_back(force_term(
            entry, rim, type == BoundaryType::slip ? dot(pull, conormal) * conormal : pull));
  }
  for (unsigned rim = 0; rim < equations.rims.size(); ++rim)
    if (const Formulas &traction = equations.rims[rim].traction; traction.formulas.size() == 3)
      all.push_back(force_term(traction, rim, field_of(traction.formulas)));
  return all;
}

} // namespace surflow
