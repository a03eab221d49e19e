#pragma once

#include <surflow/system/flow_step.h>
#include <surflow/system/scalar_step.h>

namespace surflow {

/// The blocks of Newton's matrix through which the flow and the scalar fields act on each other.
///
/// A step corrects the scalars and then the flow. The flow's change leaves the scalars a new
/// residual, which is small if the coupling is weak. If it is not, GMRES on the whole matrix
/// removes it, with that sweep as its preconditioner.
class Coupling {
public:
  Coupling(const Scenario &scenario, const ScalarEquations &scalars,
           const std::vector<NamedField> &flow_fields);

  /// Returns what must follow a sweep in which the flow got this correction, with the flow's blocks
  /// first. It returns nothing if the coupling is weak. Collective.
  std::optional<BlockVector> correction(const State &state, const ScalarStep &scalars,
                                        FlowStep &flow, const BlockVector &of_flow,
                                        double reduction) const;

private:
  Linearization flow_by_scalars;
  Linearization scalars_by_flow;
};

} // namespace surflow
