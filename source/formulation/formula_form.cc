#include <surflow/formula/integrals.h>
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

std::vector<Expression> factors_of(const std::vector<WeakTerm> &terms) {
  std::vector<Expression> factors;
  for (const WeakTerm &term : terms)
    for (const auto &[row, factor] : term.factors)
      factors.push_back(factor);
  return factors;
}

/// Returns the change of an integral, as a weak term whose test function is the fields' change.
WeakTerm variation_of(const Integral &outer) {
  WeakTerm variation;
  for (const unsigned row : rows_in({outer.integrand}))
    variation.factors[row] = outer.integrand.derivative_by(Expression::variable(0, row));
  for (const Integral &inner : integrals_in({outer.integrand}))
    if (const Expression weight = integral(outer.integrand.derivative_by(inner.value));
        weight.constant() != 0.0)
      for (const auto &[row, factor] : variation_of(inner).factors)
        variation.factors[row] = variation.factors[row] + weight * factor;
  return variation;
}

/// The slopes have no origin, so that those which are not finite count as zero.
std::vector<WeakTerm> slopes_by(const Integral &integral, std::vector<WeakTerm> terms) {
  for (WeakTerm &term : terms) {
    term.origin = {};
    for (auto &[row, factor] : term.factors)
      factor = factor.derivative_by(integral.value);
  }
  return terms;
}

} // namespace

class FormulaForm::Domain {
public:
  Domain(const FormulaForm &whole, const Scenario &scenario, const std::vector<WeakTerm> &terms,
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
      if (kind == value && !own.formulas.empty() && !own.name.empty())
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
    std::vector<VaryingFormulas> parts;
    parts.reserve(by_origin.size());
    for (const VaryingFormulas &part : by_origin)
      parts.push_back(part.integrated(state));
    const auto values = [joint, state, parts](const PointGroup &group) {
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
  domains.push_back(std::make_shared<Domain>(*this, scenario, terms, kind, std::nullopt));
  for (unsigned rim = 0; rim < scenario.equations.rims.size(); ++rim)
    if (auto along = std::make_shared<Domain>(*this, scenario, terms, kind, rim); !along->empty())
      domains.push_back(std::move(along));
}

bool FormulaForm::empty() const {
  return domains.size() == 1 && domains[0]->empty();
}

Form FormulaForm::at(const State &state, const std::vector<double> &factors) const {
  Form form{elements_of(trial), elements_of(test), needs::frame, domains[0]->kernel(factors),
            domains[0]->coefficients(state)};
  for (const std::shared_ptr<Domain> &domain : domains)
    if (const std::optional<unsigned> rim = domain->rim)
      form.rims.push_back({*rim, domain->kernel(factors), domain->coefficients(state)});
  return form;
}

Linearization::Linearization(const Discretization &discretization, const Scenario &scenario,
                             const std::vector<WeakTerm> &terms,
                             const std::vector<NamedField> &trial,
                             const std::vector<NamedField> &test)
    : discretization(discretization), rule{std::max(trial[0].element.degree,
                                                    test[0].element.degree),
                                           Rule::system},
      local(scenario, terms, FormulaForm::derivative, trial, test) {
  for (const Integral &integral : integrals_in(factors_of(terms))) {
    RankOne map{{scenario, slopes_by(integral, terms), FormulaForm::value, {}, test},
                {scenario, {variation_of(integral)}, FormulaForm::value, {}, trial}};
    if (!map.column.empty() && !map.row.empty())
      nonlocal.push_back(std::move(map));
  }
}

SystemMatrix Linearization::at(const State &state, const std::vector<double> &factors,
                               const std::function<void(Form &)> &complete) const {
  SystemMatrix matrix;
  if (complete || !local.empty()) {
    Form form = local.at(state, factors);
    if (complete)
      complete(form);
    matrix.local = std::make_shared<Operator<>>(discretization, std::move(form), rule);
  }
  for (const RankOne &map : nonlocal)
    matrix.nonlocal.emplace_back(
        [column = Operator<>(discretization, map.column.at(state, factors), rule).apply(),
         row = Operator<>(discretization, map.row.at(state), rule).apply()](const Output<> &out,
                                                                            const Input<> &in) {
          double change = 0;
          for (unsigned f = 0; f < row.n_blocks(); ++f)
            change += row.block(f) * *in[f];
          for (unsigned f = 0; f < column.n_blocks(); ++f)
            out[f]->add(change, column.block(f));
        });
  return matrix;
}

} // namespace surflow
