#pragma once

#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/formulation/formula_form.h>
#include <surflow/solver/newton.h>
#include <surflow/system/flow_step.h>
#include <surflow/system/motion_balance.h>

namespace surflow {

/// Damped steps may grow for long, and a power law gains only a digit in five of them at first.
inline constexpr Newton::Control damped_newton{100, 100, 1, 0.5, 100};

/// Newton's method for the flow on one discretization, in a steady state or in steps of time. Its
/// functions are collective.
class FlowIteration {
public:
  /// `slowest_rate` is that of Inertia.
  FlowIteration(Formulation formulation, const Discretization &discretization, const Case &settings,
                Log &log, double slowest_rate, const SolverHints &hints = {});

  /// They are the first blocks of a state.
  const std::vector<NamedField> fields;

  /// The step refers to the model, which must have the state's velocity. In time, ∂u/∂t is rate · u
  /// + past.
  std::unique_ptr<FlowStep> linearize(const Model &model, const BlockVector &state, double rate = 0,
                                      const Vector *past = nullptr);

  /// Returns the share of a correction that is to be added. It is below 1 if the coefficients
  /// change so much on the way that the whole would overshoot.
  double safe_share(const FlowStep &step, const BlockVector &correction, const BlockVector &state);

  /// Ends a step by giving the motions that it has held their sizes. Returns the speed of the
  /// change.
  double balance_motions(const Model &model, BlockVector &state);
  /// Whether a torque is then left along a motion that nothing resists.
  bool is_unbalanced() const { return balance && balance->is_unbalanced; }

  /// Takes one step of Newton's method, whose linear system is solved to this reduction of its
  /// residual. Returns the speed of the whole correction.
  double improve(const Model &model, double rate, const Vector *past, double reduction,
                 BlockVector &state);
  /// It has the iterations of that step, and the relative residual from before it.
  Convergence convergence;

  /// Turns a state of rest into a first guess, if the coefficients at rest tell little of the
  /// flow's.
  void leave_rest(const Model &model, BlockVector &state);

  /// Returns the state's velocity or stream function, and then the same with the rigid motions that
  /// the system leaves out.
  NodalField velocity(const BlockVector &state) const;
  NodalField whole_velocity(const Model &model, const BlockVector &state) const;
  /// Returns the velocity as a continuous vector field in either formulation.
  NodalField vector_velocity(const BlockVector &state) const;

  /// With an `earlier` flow, what is reconstructed needs only to improve on that by a few digits.
  Flow flow(const Model &model, const BlockVector &state, const Flow *earlier = nullptr);
  /// Sets the state to that of a flow of this degree or a lower one.
  void assign(const Model &model, const Flow &flow, BlockVector &state);
  /// Fits a state with inertia that was interpolated from another mesh to this one.
  void reconcile(const Model &model, BlockVector &state);

  /// Roughly the L² norm of the velocity of a state, or of a difference of states.
  double speed(const BlockVector &state) const;
  FlowContext context(const Model &model, const BlockVector &state, double rate = 0,
                      const Vector *past = nullptr) const;

private:
  /// Returns the power of a state's residual along a velocity or stream function.
  double power_of_residual(const Model &model, const BlockVector &state, const Inertia &inertia,
                           const Vector &direction) const;
  void scale_to_load(const Model &model, BlockVector &state) const;

  Formulation formulation;
  const Discretization &discretization;
  const Case &settings;
  Log &log;
  double slowest_rate;
  SolverHints hints;
  LumpedMass mass;
  std::shared_ptr<Workspace> workspace = std::make_shared<Workspace>();
  std::shared_ptr<HarmonicFields> harmonic_fields;
  /// It is made when a model first has feedback.
  std::optional<Linearization> feedback;
  std::optional<MotionBalance> balance;
  /// These are the states of its motions, and are made on first use.
  std::vector<BlockVector> motion_states;
};

} // namespace surflow
