#pragma once

#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/forms/discrete_form.h>

namespace surflow {

/// A weak form on a discretization, applied without a matrix. All functions are collective.
template <class Number = double>
class Operator : public DiscreteForm<Number> {
public:
  using DiscreteForm<Number>::DiscreteForm;

  /// out = form(in, v) for all basis functions v.
  void vmult(const Output<Number> &out, const Input<Number> &in) const;
  void vmult_add(const Output<Number> &out, const Input<Number> &in) const;
  /// The same, in a new vector. A load needs no input.
  BlockVectorOf<Number> apply(const Input<Number> &in = {}) const;
};

} // namespace surflow
