#pragma once

#include <surflow/evolution/error_scales.h>
#include <surflow/evolution/part_name.h>
#include <surflow/formula/program.h>
#include <surflow/solver/newton.h>
#include <surflow/system/coupling.h>
#include <surflow/system/flow_iteration.h>

namespace surflow {

/// The flow and the species of a run in time. A state has the two fields of the flow's system, and
/// then the species and their Laplacians. All functions are collective.
class CoupledEquations {
public:
  /// What a step has to say goes to the log each time.
  CoupledEquations(Formulation formulation, const Discretization &discretization,
                   const Scenario &scenario, const Case &settings, Log &log);

  /// A state has a block for each of these.
  const FieldSet &fields() const { return all_fields; }
  const std::vector<std::string> &names() const { return part_names; }
  /// Whether a part has a derivative in time. Without inertia the velocity has none.
  bool has_time_derivative(unsigned part) const { return part > 0 || has_inertia; }

  /// At t = 0. Warns if the film cannot have the initial velocity.
  BlockVector start();
  /// Without inertia, lets the flow follow what drives it, by four digits in each pass. A flow that
  /// never changes does so only at t = 0.
  void settle(double time, BlockVector &state, unsigned n_passes = 3);
  /// Fits the flow of a state that was interpolated from another mesh to this one.
  void adopt(double time, BlockVector &state);
  /// With inertia, only a step tells the pressure at its start. Does nothing without inertia, or if
  /// a state holds no pressure.
  void copy_pressure(const BlockVector &from, BlockVector &to) const;

  /// The error that a solver may leave in each part of a state.
  using Goal = std::function<ByPart(const BlockVector &)>;
  /// Solves for the state y whose derivative is rate · y + past, from the first guess in `state`.
  /// Throws ComputationError, or the InputError of a coefficient, if that takes too many passes.
  void solve(double time, double rate, const BlockVector &past, const BlockVector &latest,
             const Goal &goal, BlockVector &state);
  /// Roughly the L² norms of a state, or of a difference of states.
  ByPart sizes(const BlockVector &state) const;
  Extents extents(const BlockVector &state) const;
  /// Returns the lowest and the highest value of each species.
  std::vector<Interval> ranges(const BlockVector &state) const;

  /// How a part is smoothed: by this mean diffusivity, and beside a source of this largest slope.
  struct Smoothing {
    double diffusivity = 0;
    double reaction_rate = 0;
  };
  std::vector<Smoothing> smoothing(double time, const BlockVector &state) const;
  /// Returns the field of each part. That of the velocity is the reconstructed one for a stream
  /// function.
  std::vector<NodalField> parts_of(const BlockVector &state) const;
  /// Returns the norms of what the mesh lacks of them.
  ByPart missing_norms(const BlockVector &state) const;

  struct Moment {
    Model model;
    Flow flow;
  };
  /// With the flow of the step before, a pressure needs only a few more digits than that has.
  Moment moment(double time, const BlockVector &state, const Flow *earlier = nullptr);

  /// This tells how the flow's linear solver did in the last step.
  Convergence convergence;
  /// speed_at_rims in that step.
  double rim_speed = 0;
  /// These come from the sources' slopes in that step.
  Yields yields;

private:
  State state_at(double time, const BlockVector &state) const;
  Model model_at(double time, const BlockVector &state) const;
  BlockVector scalars_of(const BlockVector &state) const;
  void start_laplacians(BlockVector &state);
  void flatten(BlockVector &state) const;
  void start_with_inertia(const Model &model, BlockVector &state);
  std::unique_ptr<ScalarStep> improve_scalars(const State &now, double rate,
                                              const BlockVector &past, BlockVector &state);
  void add_to_scalars(const BlockVector &change, BlockVector &state) const;
  /// So many have been taken before for this step in time.
  void take_newton_step(double time, double rate, const BlockVector &past, unsigned n_sweeps,
                        BlockVector &state);

  Formulation formulation;
  const Discretization &discretization;
  const Scenario &scenario;
  const Case &settings;
  Log &log;
  double end;
  FlowIteration flow;
  /// The scalar fields are the blocks of a state from this one on.
  unsigned first_scalar;
  std::optional<ScalarEquations> scalars;
  std::optional<LumpedMass> scalar_mass;
  std::optional<Coupling> coupling;
  /// Whether the last sweep needed the whole matrix after it.
  bool is_strongly_coupled = false;
  std::vector<std::string> part_names;
  bool has_inertia;
  bool has_feedback;
  FieldSet all_fields;
  Newton newton;
};

} // namespace surflow
