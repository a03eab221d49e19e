#pragma once

#include <surflow/discretization/forms/form.h>
#include <surflow/model/scenario.h>
#include <surflow/model/weak_terms.h>
#include <surflow/solver/system_matrix.h>

namespace surflow {

/// Weak terms in formulas as a form: their value in a state, or their derivative there by the trial
/// fields. Terms whose test functions are not among the test fields are left out.
class FormulaForm {
public:
  enum Kind { value, derivative };

  FormulaForm(const Scenario &scenario, const std::vector<WeakTerm> &terms, Kind kind,
              std::vector<NamedField> trial, std::vector<NamedField> test);

  bool empty() const;

  /// Each test field's equation is multiplied by its factor, if these are given. A derivative that
  /// is not finite counts as zero, since Newton's method bears that at single points.
  Form at(const State &state, const std::vector<double> &factors = {}) const;

private:
  /// The terms on the surface, or along one rim.
  class Domain;

  std::vector<NamedField> trial;
  std::vector<NamedField> test;
  std::vector<std::shared_ptr<Domain>> domains;
};

/// The derivative of weak terms by some fields, as Newton's method needs it. Each integral that
/// depends on these fields adds a nonlocal map of rank one.
class Linearization {
public:
  Linearization(const Discretization &discretization, const Scenario &scenario,
                const std::vector<WeakTerm> &terms, const std::vector<NamedField> &trial,
                const std::vector<NamedField> &test);

  /// If given, `complete` adds further terms to the local form. Collective.
  SystemMatrix at(const State &state, const std::vector<double> &factors = {},
                  const std::function<void(Form &)> &complete = {}) const;

private:
  /// The map is the product of two loads: how the terms change with an integral, and how that
  /// changes with the trial fields.
  struct RankOne {
    FormulaForm column;
    FormulaForm row;
  };

  const Discretization &discretization;
  Rule rule;
  FormulaForm local;
  std::vector<RankOne> nonlocal;
};

} // namespace surflow
