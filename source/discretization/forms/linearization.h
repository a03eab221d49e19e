#pragma once

#include <surflow/discretization/forms/discrete_form.h>

#include "field_coupling.h"

#include <map>
#include <set>

namespace surflow {

/// A form's kernel on one group of points, as a small matrix at each point, beside the tabulated
/// basis.
template <class Number>
class Linearization {
public:
  using Jet = JetOf<Number>;
  using PointGroup = PointGroupOf<Number>;

  /// A blocked product may read this many rows past the last basis function.
  static constexpr unsigned spare_rows = 3;

  explicit Linearization(const DiscreteForm<Number> &form);

  const PointGroup &select(unsigned index);
  /// Row i holds the jets of basis function i.
  const Jet *basis(const FieldSet::Component &component);
  /// Between two components.
  FieldCoupling<Number> coupling(unsigned test, unsigned trial) const;

private:
  void probe_kernel(const PointGroup &group, const CoefficientValues<Number> &coefficients);
  bool is_symmetric(PackOf<Number> cell_size) const;

  const DiscreteForm<Number> &form;
  std::size_t n_components;
  std::size_t size = 0;
  std::vector<Jet> unit;
  std::vector<Jet> responses;
  std::map<unsigned, std::vector<Jet>> bases;
  std::set<unsigned> tabulated;
};

} // namespace surflow
