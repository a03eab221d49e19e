#pragma once

#include <surflow/formulation/formula_form.h>
#include <surflow/formulation/piece_means.h>

namespace surflow {

/// An incompressible flow carries a uniform field unchanged. A discrete flow is free of divergence
/// only on the pressure's space, so it would make a pattern in proportion to the field's offset.
/// This class removes that error, without a loss of mass. Its functions are collective.
class UniformTransport {
public:
  UniformTransport(const Discretization &discretization, const Scenario &scenario,
                   const NamedField &species, const Rule &rule, const PieceMeans &means);

  /// Amends the first blocks of the scalar equations' negative residual, one for each species.
  void amend(const State &state, BlockVector &residual);

private:
  const Discretization &discretization;
  const Scenario &scenario;
  Rule rule;
  const PieceMeans &means;
  FormulaForm form;
  /// This is the transport term of the field 1. It is kept if the flow does not change.
  std::optional<Vector> defect;
};

} // namespace surflow
