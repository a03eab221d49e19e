#pragma once

#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/formulation/flow_system.h>

namespace surflow {

/// Newton's method for the flow on one discretization, in a steady state or in steps of time. Its
/// functions are collective.
///
/// A state has the system's two fields in their true units, as its first two blocks. So it stays
/// valid when the model or the length of the step changes.
class FlowIteration {
public:
  /// `slowest_rate` is that of Inertia.
  FlowIteration(Formulation formulation, const Discretization &discretization, const Case &settings,
                Log &log, double slowest_rate, const SolverHints &hints = {});

  /// Of a state.
  const std::vector<Element> elements;

  /// One step of Newton's method, whose linear system is solved to this reduction of its residual.
  /// In time, ∂u/∂t is rate · u + past. The result has the relative residual from before.
  Convergence improve(const Model &model, double rate, const Vector *past, double reduction,
                      BlockVector &state);
  /// By its two components in the frame.
  Coefficient velocity(const Model &model, const BlockVector &state) const;
  /// With an `earlier` flow, what is reconstructed needs only to improve on that by a few digits.
  Flow flow(const Model &model, const BlockVector &state, const Flow *earlier = nullptr);
  /// Sets the state to that of a flow of this degree or a lower one.
  void assign(const Model &model, const Flow &flow, BlockVector &state);

  /// Roughly the L² norm of the velocity of a state, or of a difference of states.
  double speed(const BlockVector &state) const;
  FlowContext context(const Model &model, const BlockVector &state, double rate = 0,
                      const Vector *past = nullptr) const;

private:
  Formulation formulation;
  const Discretization &discretization;
  const Case &settings;
  Log &log;
  double slowest_rate;
  SolverHints hints;
  LumpedMass mass;
  std::shared_ptr<Workspace> workspace = std::make_shared<Workspace>();
  std::shared_ptr<HarmonicFields> harmonic_fields;
};

} // namespace surflow
