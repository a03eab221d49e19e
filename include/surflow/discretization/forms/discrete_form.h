#pragma once

#include <surflow/discretization/fields/field_set.h>
#include <surflow/discretization/forms/form.h>
#include <surflow/discretization/forms/rim_integrals.h>

#include <memory>
#include <vector>

namespace surflow {

/// A form with its fields on a discretization. The constructor checks that its parts fit together.
struct PlacedForm {
  /// Collective.
  PlacedForm(const Discretization &discretization, Form form, const Rule &rule);

  const Discretization &discretization;
  const Form form;
  const Rule rule;
  const FieldSet trial;
  const FieldSet test;
  const RimIntegrals rims;
};

/// A form as the SIMD kernels evaluate it on batches of cells. Operators and the cell matrices of
/// preconditioners both come from it.
template <class Number>
class DiscreteForm : public PlacedForm {
public:
  /// Collective.
  DiscreteForm(const Discretization &discretization, Form form, const Rule &rule);

  /// Adds form(u, v) to the entry of each basis function v of a batch.
  void add_on_batch(unsigned batch, const PackOf<Number> *u, PackOf<Number> *result) const;
  /// The coefficients on a group of the quadrature, valid until the next call.
  const CoefficientValues<Number> &coefficients(unsigned index,
                                                const PointGroupOf<Number> &group) const;
  /// Whether both of these may evaluate a coefficient, and so throw on this rank alone.
  bool evaluates_coefficients() const { return storage == Storage::none; }

  const std::shared_ptr<SurfaceQuadrature<Number>> quadrature;
  struct WeightedStabilization {
    /// Among the form's.
    unsigned term;
    std::shared_ptr<const Stabilization<Number>> integral;
    /// By batch.
    std::vector<PackOf<Number>> weights;
  };
  /// The terms that the method does not omit.
  std::vector<WeightedStabilization> stabilizations;

private:
  CoefficientValues<Number> evaluate_coefficients(unsigned index,
                                                  const PointGroupOf<Number> &group) const;
  void add_on_group(unsigned index, const PackOf<Number> *u, PackOf<Number> *result) const;

  /// How the values of the coefficients are kept.
  enum class Storage { constants, each_group, none } storage = Storage::constants;
  mutable std::vector<CoefficientValues<Number>> coefficient_values;
  mutable std::vector<JetOf<Number>> trial_jets;
  mutable std::vector<JetOf<Number>> test_jets;
};

} // namespace surflow
