#pragma once

#include <surflow/flow/flow_setup.h>

namespace surflow {

/// The flow's part of a step of Newton's method: its equations, linearised in one state. A state
/// has the system's two fields in their true units as its first blocks, so it stays valid when the
/// model or the length of a step in time changes. All functions are collective.
class FlowStep {
public:
  FlowStep(Formulation formulation, FlowContext context, const BlockVector &state);

  FlowSetup setup;
  BlockVector residual;
  /// It has the relative residual of the state, and the iterations of all corrections so far.
  Convergence convergence;

  /// Returns the change of the system's unknowns that reduces a residual by this factor.
  BlockVector correction(BlockVector given, double reduction);
  /// Returns that for the state's own residual, or zero if that is round-off.
  BlockVector correction(double reduction);

  /// Adds so much of a correction to the unknowns, and sets the state to them.
  void add(const BlockVector &change, BlockVector &state, double share = 1);
  /// Sets the state likewise, but keeps the unknowns.
  void store_with(const BlockVector &change, double share, BlockVector &state) const;

private:
  BlockVector unknowns;
};

/// Returns a copy of so many blocks.
BlockVector blocks_of(const BlockVector &vector, unsigned first, unsigned count);

/// These turn a state into the unknowns of a system, and back.
BlockVector unknowns_of(const BlockVector &state, const FlowSystem &system);
void store(const BlockVector &unknowns, const FlowSystem &system, BlockVector &state);

} // namespace surflow
