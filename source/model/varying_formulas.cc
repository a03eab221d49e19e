#include <surflow/model/varying_formulas.h>
#include <surflow/physics/surface_calculus.h>

#include <cmath>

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
  return with_rows(formulas, [](unsigned row) { return 0.4 + std::fmod(M_SQRT2 * row, 0.5); });
}

bool may_jump(const std::vector<Expression> &formulas, const Surface &surface) {
  return may_jump(formulas) ||
         may_jump(formula_coefficient(at_time(with_made_up_variables(formulas), 0), surface, {}));
}

std::vector<Expression> Variables::with_stand_ins(const std::vector<Expression> &formulas) const {
  return with_formulas(formulas, [&](unsigned index) {
    return index < variable::species ? 0 : initial_species.at(index - variable::species);
  });
}

struct VaryingFormulas::Compiled {
  /// The formulas are kept apart from the origin, since they hold for no single state.
  std::vector<Expression> components;
  Coefficient::Origin origin;
  std::shared_ptr<const Variables> variables;
  bool uses_time;
  std::set<unsigned> rows = {};

  /// These are what was made last, with its time.
  std::optional<std::pair<double, Coefficient>> plain = {};
  std::optional<std::pair<double, std::shared_ptr<FormulaEvaluator>>> evaluator = {};
};

VaryingFormulas::VaryingFormulas(Formulas formulas, std::shared_ptr<const Variables> variables) {
  const std::vector<Expression> components = std::exchange(formulas.formulas, {});
  compiled = std::make_shared<Compiled>(Compiled{
      components, formulas, std::move(variables),
      std::any_of(components.begin(), components.end(), std::mem_fn(&Expression::uses_time))});
  for (const unsigned row : rows_in(components))
    compiled->rows.insert(row % row_of(variable::frozen));
}

Coefficient VaryingFormulas::without_fields(double time) const {
  auto &[components, origin, variables, uses_time, rows, plain, evaluator] = *compiled;
  if (!plain || plain->first != time) {
    const std::vector<Expression> formulas = at_time(variables->with_stand_ins(components), time);
    // One that is not finite gets its error where it is evaluated.
    const double constant = formulas[0].constant().value_or(NAN);
    plain.emplace(time, formulas.size() == 1 && std::isfinite(constant)
                            ? Coefficient(constant, origin)
                            : formula_coefficient(formulas, variables->surface, origin));
  }
  return plain->second;
}

Coefficient VaryingFormulas::at(const State &state) const {
  const double time = compiled->uses_time ? state.time : 0;
  const std::set<unsigned> &rows = compiled->rows;
  if (rows.empty() || state.fields.empty())
    return without_fields(time);
  auto &evaluator = compiled->evaluator;
  if (!evaluator || evaluator->first != time) {
    const auto as_field = [&](unsigned row) {
      return Expression::field(
          std::distance(rows.begin(), rows.find(row % row_of(variable::frozen))));
    };
    evaluator.emplace(time, std::make_shared<FormulaEvaluator>(
                                at_time(with_rows(compiled->components, as_field), time),
                                compiled->variables->surface));
    compiled->origin.hides_jump = may_jump(compiled->components);
  }
  const auto values = [inputs = std::make_shared<RowValues>(state, rows),
                       formulas = evaluator->second](const PointGroup &group) {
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
