#pragma once

#include <surflow/flow/flow_system.h>
#include <surflow/flow/null_space/torques.h>
#include <surflow/solver/orthogonality.h>

namespace surflow {

/// Throws InputError if no flow of this formulation has the prescribed divergence and fluxes.
/// Collective.
void check_divergence(Formulation formulation, const FlowContext &context);

/// The rigid motions along the surface, which viscosity does not resist. Collective.
///
/// Under a small friction α, such a motion v carries the large part ∫ f · v / α of the flow, and
/// the discretization's own drag on it would spoil all the rest. So the system is solved for the
/// rest alone, and that part is added. With inertia the part acts on the rest, and so is held at
/// its known size instead. A surface from a file counts as symmetric if it is so within the file's
/// resolution. If the forces depend on the motions, a MotionBalance chooses them and finds their
/// sizes.
class FreeMotions {
public:
  FreeMotions(const FlowContext &context, Formulation formulation);

  /// Returns the conditions that keep the motions out of the system's solution, or null.
  std::shared_ptr<Orthogonality> orthogonality(const FlowSystem &system) const;
  /// Gives a first guess as much of the motions as the system's solution has.
  void impose(const Orthogonality &conditions, const FlowSystem &system, BlockVector &guess) const;
  /// The velocity with the motions that the system's solution lacks.
  NodalField completed(const NodalField &velocity) const;
  /// Adds the motions to the flow, or without friction records the force that was removed.
  void complete(Flow &flow) const;
  /// Whether a flow has motions that the system's solution lacks.
  bool are_added() const { return may_be_added() && !torques.are_zero(); }
  /// Those that any force's torque adds. They are orthonormal with the weight α over its mean.
  std::vector<RigidMotion> added() const {
    return may_be_added() ? motions : std::vector<RigidMotion>();
  }
  /// Whether the system is left with motions that meet almost no resistance.
  bool some_stay_in_system() const {
    return is_nearly_symmetric || (!are_constrained && !motions.empty());
  }
  /// Those along which nothing but inertia acts on the flow.
  std::vector<RigidMotion> without_resistance() const {
    return context.material.drag() == 0 ? motions : std::vector<RigidMotion>();
  }
  /// Whether a force has a torque along the motions, beyond what the error of the geometry gives.
  bool drives_motions(const Coefficient &force) const;
  /// Records by how much the motions in the flow may be wrong.
  void check_rotation(Flow &flow, bool may_warn) const;

private:
  bool may_be_added() const {
    return are_constrained && context.material.friction > 0 && context.model.density == 0 &&
           !context.model.feels_rigid_motions();
  }
  /// Returns the size of each motion that its torque drives.
  std::vector<double> amounts() const;
  bool has_uniform_friction() const {
    return context.model.friction.constant() || context.material.friction == 0;
  }
  double mean_friction() const {
    return 2 * context.material.viscosity * context.material.friction;
  }
  void find_motions();
  bool normalize_by_friction();
  Coefficient friction_against(const RigidMotion &motion) const;
  void record_removed_force(Flow &flow) const;
  void check_resistance(const NodalField &velocity) const;
  void check_dropped_torque(Flow &flow) const;

  const FlowContext &context;
  std::vector<RigidMotion> motions;
  /// Whether they are kept out of the system.
  bool are_constrained = false;
  /// Whether another motion only just misses the surface.
  bool is_nearly_symmetric = false;
  Torques torques;
};

} // namespace surflow
