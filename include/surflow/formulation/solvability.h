#pragma once

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/rigid_motions.h>

namespace surflow {

/// Throws InputError if no flow of this formulation has the prescribed divergence. Collective.
void check_divergence(Formulation formulation, const FlowContext &context);

/// The rigid motions along the surface, which viscosity does not resist. Collective.
///
/// Under a small friction α, such a motion v carries the large part ∫ f · v / α of the flow, and
/// the discretization's own drag on it would spoil all the rest. So the system is solved for the
/// rest alone, and that part is added.
class FreeMotions {
public:
  /// A surface from a file is symmetric only as far as its data are.
  FreeMotions(const FlowSystem &system, Formulation formulation, bool surface_is_exact);

  /// The loads of the motions to which the system's solution must be orthogonal.
  std::vector<BlockVector> constraint_loads(const FlowSystem &system) const;
  /// Adds the motions to the flow, or without friction records the force that was removed.
  void complete(Flow &flow) const;
  /// Whether a flow has motions that the system's solution lacks.
  bool are_added() const {
    return are_constrained && context.relative_friction > 0 && !motions.empty();
  }
  /// Whether the system is left with motions that meet almost no resistance.
  bool some_stay_in_system() const {
    return is_nearly_symmetric || (!are_constrained && !motions.empty());
  }
  /// Records by how much the motions that stayed in the system came out wrong.
  void check_rotation(Flow &flow, bool may_warn) const;

private:
  void record_removed_force(Flow &flow) const;

  const FlowContext &context;
  bool surface_is_exact;
  std::vector<RigidMotion> motions;
  /// Whether they are kept out of the system.
  bool are_constrained = false;
  /// Whether another motion only just misses the surface.
  bool is_nearly_symmetric = false;
  /// ∫ f · v for each motion v, and ∫ f · f.
  std::vector<double> torques;
  double force_squared = 0;
};

} // namespace surflow
