#include <surflow/formulation/formula_form.h>

#include <cmath>
#include <numeric>

namespace surflow {

namespace {

unsigned n_components_of(const std::vector<NamedField> &fields) {
  return std::accumulate(
      fields.begin(), fields.end(), 0U,
      [](unsigned sum, const NamedField &field) { return sum + field.element.n_components; });
}

/// A sparse matrix at each point, which takes rows of the trial fields to those of the test fields.
struct RowMatrix {
  struct Entry {
    unsigned test;
    /// It is absent in a load.
    std::optional<unsigned> trial;
    unsigned coefficient;
  };

  std::vector<Row> trial_rows;
  std::vector<Row> test_rows;
  std::vector<Entry> entries;

  template <class Number>
  void apply(const PointGroupOf<Number> &group, const CoefficientValues<Number> &coefficients,
             const std::vector<double> &factors, const JetOf<Number> *trial,
             JetOf<Number> *test) const {
    const std::size_t size = group.size();
    static thread_local std::vector<PackOf<Number>> rows;
    rows.assign((trial_rows.size() + test_rows.size()) * size, PackOf<Number>{});
    PackOf<Number> *in = rows.data();
    PackOf<Number> *out = in + trial_rows.size() * size;
    for (std::size_t r = 0; r < trial_rows.size(); ++r)
      trial_rows[r].add_values(group, trial, in + r * size);
    for (const Entry &entry : entries) {
      PackOf<Number> *__restrict sum = out + entry.test * size;
      const PackOf<Number> *given = entry.trial ? in + *entry.trial * size : nullptr;
      for (unsigned q = 0; q < size; ++q)
        sum[q] += given != nullptr ? coefficients.at(entry.coefficient, q) * given[q]
                                   : coefficients.at(entry.coefficient, q);
    }
    for (std::size_t r = 0; r < test_rows.size(); ++r)
      test_rows[r].add_factors(
          group, static_cast<Number>(factors.empty() ? 1 : factors[test_rows[r].field]),
          out + r * size, test);
  }
};

/// Gives each row that some fields have a place in a list, when it is first asked for.
struct RowList {
  const std::vector<NamedField> &fields;
  std::vector<Row> &rows;
  std::map<unsigned, unsigned> places = {};

  bool has(unsigned row) const { return Row::among(fields, row).has_value(); }

  unsigned place_of(unsigned row) {
    if (places.emplace(row, rows.size()).second)
      rows.push_back(Row::among(fields, row).value_or(Row()));
    return places.at(row);
  }
};

} // namespace

class FormulaForm::Integral {
public:
  Integral(const FormulaForm &whole, const Scenario &scenario, const std::vector<WeakTerm> &terms,
           Kind kind, std::optional<unsigned> rim)
      : rim(rim), n_trial(n_components_of(whole.trial)), n_test(n_components_of(whole.test)) {
    RowList trial{whole.trial, matrix->trial_rows};
    RowList test{whole.test, matrix->test_rows};
    std::map<std::pair<unsigned, std::optional<unsigned>>, Expression> sums;
    for (const WeakTerm &term : terms) {
      Formulas own = term.origin;
      for (const auto &[row, factor] : term.factors)
        if (term.rim == rim && factor.constant() != 0.0 && test.has(row)) {
          own.formulas.push_back(factor);
          for (const auto &[column, entry] : entries_of(factor, kind, trial))
            sums[{row, column}] = sums[{row, column}] + entry;
        }
      if (kind == value && !own.formulas.empty())
        by_origin.push_back(scenario.compiled(own));
    }

    // Equal formulas share a coefficient, and constants take no memory at the points.
    std::map<std::string, unsigned> known;
    Formulas formulas;
    for (const bool takes_constants : {true, false})
      for (const auto &[place, sum] : sums) {
        if (sum.constant().has_value() != takes_constants)
          continue;
        const auto [number, is_new] = known.emplace(sum.identity(), known.size());
        if (is_new && takes_constants)
          constants.emplace_back(sum.constant().value_or(0));
        else if (is_new)
          formulas.formulas.push_back(sum);
        matrix->entries.push_back(
            {test.place_of(place.first),
             place.second ? std::optional(trial.place_of(*place.second)) : std::nullopt,
             number->second});
      }
    if (!formulas.formulas.empty())
      varying = scenario.compiled(formulas);
  }

  const std::optional<unsigned> rim;

  bool empty() const { return matrix->entries.empty(); }

  Kernel kernel(const std::vector<double> &factors) const {
    return {n_trial, n_test,
            [matrix = matrix, factors, n = n_test](const auto &group, const auto &coefficients,
                                                   const auto *trial, auto *test) {
              std::fill_n(test, n * group.size(), std::decay_t<decltype(*test)>{});
              matrix->apply(group, coefficients, factors, trial, test);
            }};
  }

  std::vector<Coefficient> coefficients(const State &state) const {
    std::vector<Coefficient> all = constants;
    if (!varying)
      return all;
    const Coefficient joint = varying->at(state);
    const auto values = [joint, state, parts = by_origin](const PointGroup &group) {
      std::vector<Pack> result = joint.evaluate_unchecked(group);
      Pack poison{};
      for (Pack &pack : result) {
        poison += 0 * pack;
        pack = 0 * pack == 0 ? pack : Pack{};
      }
      // The term that is at fault throws an error which names its entry.
      for (std::size_t i = 0; i < parts.size() && std::isnan(sum_of_lanes(poison)); ++i)
        parts[i].at(state).evaluate(group);
      return result;
    };
    all.push_back({joint.n_components(), joint.geometry(), values, {}});
    return all;
  }

private:
  /// Returns a factor's entries in its row, by the trial row.
  static std::map<std::optional<unsigned>, Expression> entries_of(const Expression &factor,
                                                                  Kind kind, const RowList &trial) {
    if (kind == value)
      return {{std::nullopt, factor}};
    std::map<std::optional<unsigned>, Expression> slopes;
    for (const unsigned row : rows_in({factor}))
      if (trial.has(row))
        if (const Expression slope = factor.derivative_by(Expression::variable(0, row));
            slope.constant() != 0.0)
          slopes.emplace(row, slope);
    return slopes;
  }

  unsigned n_trial;
  unsigned n_test;
  std::shared_ptr<RowMatrix> matrix = std::make_shared<RowMatrix>();
  std::vector<Coefficient> constants;
  /// All other entries are compiled together, so that what they share is computed once.
  std::optional<VaryingFormulas> varying;
  std::vector<VaryingFormulas> by_origin;
};

FormulaForm::FormulaForm(const Scenario &scenario, const std::vector<WeakTerm> &terms, Kind kind,
                         std::vector<NamedField> trial, std::vector<NamedField> test)
    : trial(std::move(trial)), test(std::move(test)) {
  integrals.push_back(std::make_shared<Integral>(*this, scenario, terms, kind, std::nullopt));
  for (unsigned rim = 0; rim < scenario.equations.rims.size(); ++rim)
    if (auto along = std::make_shared<Integral>(*this, scenario, terms, kind, rim); !along->empty())
      integrals.push_back(std::move(along));
}

bool FormulaForm::empty() const {
  return integrals.size() == 1 && integrals[0]->empty();
}

Form FormulaForm::at(const State &state, const std::vector<double> &factors) const {
  Form form{elements_of(trial), elements_of(test), needs::frame, integrals[0]->kernel(factors),
            integrals[0]->coefficients(state)};
  for (const std::shared_ptr<Integral> &integral : integrals)
    if (const std::optional<unsigned> rim = integral->rim)
      form.rims.push_back({*rim, integral->kernel(factors), integral->coefficients(state)});
  return form;
}

Linearization::Linearization(const Discretization &discretization, const Scenario &scenario,
                             const std::vector<WeakTerm> &terms,
                             const std::vector<NamedField> &trial,
                             const std::vector<NamedField> &test)
    : discretization(discretization), rule{std::max(trial[0].element.degree,
                                                    test[0].element.degree),
                                           Rule::system},
      local(scenario, terms, FormulaForm::derivative, trial, test) {}

SystemMatrix Linearization::at(const State &state, const std::vector<double> &factors,
                               const std::function<void(Form &)> &complete) const {
  SystemMatrix matrix;
  if (complete || !local.empty()) {
    Form form = local.at(state, factors);
    if (complete)
      complete(form);
    matrix.local = std::make_shared<Operator<>>(discretization, std::move(form), rule);
  }
  return matrix;
}

} // namespace surflow
