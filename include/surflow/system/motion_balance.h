#pragma once

#include <surflow/flow/null_space/torques.h>

namespace surflow {

/// Returns f - α u - ρ ∇_u u, which is all but the stresses that acts on a steady flow.
Coefficient net_force(const Model &model, const NodalField &velocity);

/// The sizes of rigid motions as global unknowns, for a model whose forces depend on them.
///
/// A motion that these forces hardly resist makes Newton's matrix nearly singular, and the
/// discretization's own drag would decide its size. So it is held out of the linear system, and its
/// size follows from the balance of torques, in which viscosity has no part. Velocities are vector
/// fields here. All functions are collective.
class MotionBalance {
public:
  /// The context gives the discretization and the settings, and the model's rims.
  MotionBalance(const FlowContext &context, const DiscretizationSettings &settings);

  /// These are all rigid motions along the surface that no rim holds.
  const std::vector<RigidMotion> motions;

  /// Chooses those that meet little resistance in this flow, and returns them.
  std::vector<RigidMotion> hold_weak_ones(const Model &model, const NodalField &velocity);

  /// Returns how much of each motion the velocity needs for the held ones to be in balance.
  std::vector<double> correction(const Model &model, const NodalField &velocity);

  /// These are what the last correction found: the motions that meet no resistance at all, the size
  /// of their torque, and whether that is more than an error.
  std::vector<RigidMotion> neutral;
  double neutral_torque = 0;
  bool is_unbalanced = false;

private:
  /// It has an amount for each of the motions.
  using Amounts = std::vector<double>;
  struct Slopes;

  FlowContext context_for(const Model &model) const;
  Torques net_torques(const FlowContext &context, const NodalField &velocity) const;
  Torques torques_at(const Model &model, const NodalField &velocity, const Amounts &added) const;
  /// The differences are over `reach` times a small share of the flow's speed.
  Slopes slopes_at(const Model &model, const NodalField &velocity, const Amounts &added,
                   const std::vector<Amounts> &directions, double reach = 1);
  RigidMotion combined(const Amounts &amounts) const;
  void note_neutral(const Model &model, const Slopes &slopes);

  const Discretization &discretization;
  const DiscretizationSettings &settings;
  SolverSettings solver;
  Log &log;
  std::shared_ptr<Workspace> workspace;
  std::vector<Amounts> held;
  /// No resistance below this counts, as all motions together have shown.
  double neutral_resistance = 0;
  std::vector<Amounts> neutral_directions;
  /// This is what Γ_h adds to the torques of the loads, if that is known.
  Amounts error_of_load;
  double largest_speed = 0;
};

} // namespace surflow
