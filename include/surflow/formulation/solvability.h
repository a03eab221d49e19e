#pragma once

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/rigid_motions.h>

namespace surflow {

/// Throws InputError if no flow of this formulation has the prescribed divergence. Collective.
void check_divergence(Formulation formulation, const FlowContext &context);

/// The rigid motions along the surface, which viscosity does not resist. Collective.
class FreeMotions {
public:
  /// A surface from a file is symmetric only as far as its data are.
  FreeMotions(const FlowContext &context, bool surface_is_exact);

  /// Without friction: the loads of the motions, to which the solution must be orthogonal.
  std::vector<BlockVector> constraint_loads(const FlowSystem &system) const;
  /// Without friction, records the force that was removed. With little, warns if the
  /// discretization's own drag on these motions outweighs it.
  void report(Flow &flow) const;

private:
  const FlowContext &context;
  std::vector<RigidMotion> motions;
  /// ∫ f · v for each motion v, and ∫ f · f.
  std::vector<double> torques;
  double force_squared = 0;
};

} // namespace surflow
