#pragma once

#include <surflow/adaptivity/adaptive_evolution.h>

namespace surflow {

/// Judges the attempts at a run in time by their estimates, and chooses the tolerances of the next.
/// All ranks decide alike.
class AccuracyInTime {
public:
  AccuracyInTime(const Case &settings, const std::optional<Checkpoint> &stored);

  Tolerances tolerances() const {
    return {state.tolerance_of_steps, state.tolerance_of_mesh, state.tolerance_of_formulas};
  }

  /// Takes note of a step from the time `before`, and of the estimate at its end. Returns whether
  /// the errors have become as large as the solution.
  bool follow(AdaptiveEvolution &evolution, double before, const std::optional<ByPart> &errors,
              Log &log);

  /// Decides what to do about a miss up to now. Returns true if the run is to be repeated with new
  /// tolerances. Before a final time, it only does so once it has seen how the miss goes on.
  bool repeats(const AdaptiveEvolution &evolution, bool is_final);
  /// Warns of a miss, and repeats no more.
  void give_up(const AdaptiveEvolution &evolution, Log &log);

  /// It is absent on a fixed mesh, and without an estimate.
  std::optional<RunResult::Accuracy> report(double when) const;
  void save(Checkpoint &checkpoint) const;

private:
  /// The steps' part of a miss can only be mended if they are automatic.
  bool blames_fixed_step() const;
  void warn_on_fixed_mesh(const Trajectory &solution, unsigned part, double error,
                          bool blames_steps, Log &log) const;

  const TimeSettings &time;
  std::optional<Accuracy> accuracy;
  bool has_estimate;

  struct State {
    double tolerance_of_steps = 0;
    double tolerance_of_mesh = 0;
    double tolerance_of_formulas = 0;
    double n_attempts = 1;
    /// These are sums of the steps' costs: of a whole first attempt, and of all repeats.
    double first_work = 0;
    double repeated_work = 0;
    /// A whole attempt is expected to cost so many times as much as the first.
    double effort = 1;
    double may_repeat = 1;

    /// The rest starts anew with each attempt.
    double work = 0;
    /// At this work, an early miss is judged. It is 0 before one, and negative after that.
    double work_of_decision = 0;
    /// The accuracy has held up to this time.
    double until = 0;
    /// These are relative: the largest estimate, the sum of the steps' errors, and the mesh's
    /// share.
    double error = 0;
    double of_steps = 0;
    double of_mesh = 0;
    double worst_part = 0;
  } state;
};

} // namespace surflow
