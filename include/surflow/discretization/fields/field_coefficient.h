#pragma once

#include <surflow/discretization/fields/nodal_field.h>
#include <surflow/discretization/forms/coefficient.h>

namespace surflow {

/// A finite element function on any group of points: of a quadrature rule, or of a probe.
class FieldJets {
public:
  explicit FieldJets(NodalField field) : field(std::move(field)) {}

  /// Component c at pack q is entry c * group.size() + q. Valid until the next call.
  const std::vector<Jet> &on(const PointGroup &group);

private:
  NodalField field;
  /// The groups of a batch come one after another.
  std::optional<unsigned> batch;
  std::vector<Pack> on_batch;
  std::vector<Jet> jets;
};

/// A field as a coefficient. Each of its components gives three: the value, and the gradient in the
/// frame.
Coefficient field_coefficient(const NodalField &field);
/// This has the values alone.
Coefficient value_coefficient(const NodalField &field, const std::string &name);

} // namespace surflow
