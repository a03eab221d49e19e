#include <surflow/discretization/discretization.h>
#include <surflow/formula/integrals.h>
#include <surflow/model/varying_formulas.h>
#include <surflow/physics/surface_calculus.h>

#include <cmath>
#include <deque>

namespace surflow {

std::vector<Expression> with_formulas(const std::vector<Expression> &formulas,
                                      const std::function<Expression(unsigned)> &of_variable) {
  return with_rows(formulas, [&](unsigned row) {
    const Expression value = of_variable(row / rows_per_variable % variable::frozen);
    const unsigned part = row % rows_per_variable;
    return part == 0 ? value : calculus::tangential(calculus::gradient(value))[part - 1];
  });
}

std::vector<Expression> with_made_up_variables(const std::vector<Expression> &formulas) {
  // The values lie between 0.4 and 0.9. No two are equal, so that no difference of them vanishes.
  return with_rows(with_made_up_integrals(formulas),
                   [](unsigned row) { return 0.4 + std::fmod(M_SQRT2 * row, 0.5); });
}

bool may_jump(const std::vector<Expression> &formulas, const Surface &surface) {
  return may_jump(with_made_up_integrals(formulas)) ||
         may_jump(formula_coefficient(at_time(with_made_up_variables(formulas), 0), surface, {}));
}

StandIns::StandIns(const Surface &surface, QuadMesh coarse,
                   const std::vector<Formulas> &initial_species)
    : surface(surface), coarse(std::move(coarse)) {
  for (const Formulas &start : initial_species)
    initial_values.push_back(with_numbers(start)[0]);
}

std::vector<Expression> StandIns::with_variables(const std::vector<Expression> &formulas) const {
  return with_formulas(formulas, [&](unsigned index) {
    return index < variable::species || index >= variable::laplacians
               ? 0
               : initial_values.at(index - variable::species);
  });
}

std::vector<Expression> StandIns::with_numbers(const Formulas &formulas) const {
  // They serve only to check the input and to choose a mesh.
  constexpr double tolerance = 1e-3;
  return with_integrals(formulas.formulas, [&](const Expression &given) {
    const Expression integrand = with_variables({given})[0];
    if (const std::optional<double> constant = integrand.constant())
      return *constant * surface.area();
    const std::string identity = integrand.identity();
    if (integrals.count(identity) == 0) {
      const Survey survey(formula_coefficient({integrand}, surface, formulas), surface, coarse,
                          tolerance, Communicator(MPI_COMM_SELF), patches);
      integrals[identity] = survey.moments().signed_parts[0];
    }
    return integrals.at(identity);
  });
}

namespace {

/// Keeps what was made for the last few times, since two solutions take their steps in turns.
template <class Item>
class ByTime {
public:
  template <class Make>
  Item at(double time, const Make &make) {
    for (const auto &[own_time, item] : items)
      if (own_time == time)
        return item;
    items.emplace_front(time, make());
    if (items.size() > n_kept)
      items.pop_back();
    return items.front().second;
  }

private:
  static constexpr std::size_t n_kept = 4;
  std::deque<std::pair<double, Item>> items;
};

} // namespace

struct VaryingFormulas::Compiled {
  /// The formulas are kept apart from the origin, since they hold for no single state.
  std::vector<Expression> components;
  Coefficient::Origin origin;
  std::shared_ptr<const StandIns> stand_ins;
  bool uses_time;
  bool has_integrals;
  std::set<unsigned> rows = {};

  ByTime<Coefficient> plain = {};
  ByTime<std::shared_ptr<FormulaEvaluator>> evaluators = {};
};

VaryingFormulas::VaryingFormulas(Formulas formulas, std::shared_ptr<const StandIns> stand_ins) {
  const std::vector<Expression> components = std::exchange(formulas.formulas, {});
  compiled = std::make_shared<Compiled>(Compiled{
      components, formulas, std::move(stand_ins),
      std::any_of(components.begin(), components.end(), std::mem_fn(&Expression::uses_time)),
      !integrals_in(components).empty()});
  for (const unsigned row : rows_in(components))
    compiled->rows.insert(row % row_of(variable::frozen));
}

Coefficient VaryingFormulas::without_fields(double time) const {
  return compiled->plain.at(time, [&] {
    const Compiled &own = *compiled;
    const std::vector<Expression> formulas = at_time(
        own.rows.empty() ? own.components : own.stand_ins->with_variables(own.components), time);
    // One that is not finite gets its error where it is evaluated.
    const double constant = formulas[0].constant().value_or(NAN);
    return formulas.size() == 1 && std::isfinite(constant)
               ? Coefficient(constant, own.origin)
               : formula_coefficient(formulas, own.stand_ins->surface, own.origin);
  });
}

VaryingFormulas VaryingFormulas::integrated(const State &state) const {
  if (!compiled->has_integrals)
    return *this;
  Formulas formulas = compiled->origin;
  formulas.formulas = at_time(compiled->components, state.time);
  const auto integrate = [&](const Expression &integrand) {
    const Coefficient function =
        VaryingFormulas({formulas.entry, formulas.name, {integrand}}, compiled->stand_ins)
            .without_integrals(state);
    // By the species' own rule, their mass is conserved exactly.
    return integrals_of(*state.discretization, function,
                        {state.discretization->degree + 1, Rule::system})[0];
  };
  formulas.formulas = state.discretization != nullptr ? with_integrals(formulas.formulas, integrate)
                                                      : compiled->stand_ins->with_numbers(formulas);
  return {formulas, compiled->stand_ins};
}

Coefficient VaryingFormulas::at(const State &state) const {
  return integrated(state).without_integrals(state);
}

Coefficient VaryingFormulas::without_integrals(const State &state) const {
  const double time = compiled->uses_time ? state.time : 0;
  const std::set<unsigned> &rows = compiled->rows;
  if (rows.empty() || state.fields.empty())
    return without_fields(time);
  const auto evaluator = compiled->evaluators.at(time, [&] {
    const auto as_field = [&](unsigned row) {
      return Expression::field(
          std::distance(rows.begin(), rows.find(row % row_of(variable::frozen))));
    };
    compiled->origin.hides_jump = may_jump(compiled->components);
    return std::make_shared<FormulaEvaluator>(
        at_time(with_rows(compiled->components, as_field), time), compiled->stand_ins->surface);
  });
  const auto values = [inputs = std::make_shared<RowValues>(state, rows),
                       formulas = evaluator](const PointGroup &group) {
    return formulas->evaluate(group.position, inputs->on(group));
  };
  return {static_cast<unsigned>(compiled->components.size()), needs::frame, values,
          compiled->origin};
}

Coefficient VaryingFormulas::deferred(double time) const {
  const auto values = [formulas = *this, time](const PointGroup &group) {
    return formulas.at({time}).evaluate_unchecked(group);
  };
  return {static_cast<unsigned>(compiled->components.size()), needs::position, values,
          compiled->origin};
}

} // namespace surflow
