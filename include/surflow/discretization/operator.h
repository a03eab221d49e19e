#pragma once

#include <surflow/discretization/field_set.h>
#include <surflow/discretization/form.h>

#include <memory>
#include <vector>

namespace surflow {

/// A weak form on a discretization, applied without a matrix. Collective.
class Operator {
public:
  Operator(const Discretization &discretization, Form form, const Rule &rule);

  /// out = form(in, v) for all basis functions v.
  void apply(const double *in, double *out) const;
  Vector apply(const double *in = nullptr) const;
  void apply_and_add(const double *in, double *out) const;

  const FieldSet &test_fields() const { return test; }

  const Discretization &discretization;
  const Form form;
  const std::shared_ptr<SurfaceQuadrature> quadrature;
  /// One for each of the form's terms, or none.
  std::vector<std::shared_ptr<const Stabilization>> stabilizations;

private:
  void apply_on_group(unsigned index) const;

  mutable FieldSet trial;
  mutable FieldSet test;
  mutable std::vector<Jet> trial_jets;
  mutable std::vector<Jet> test_jets;
};

} // namespace surflow
