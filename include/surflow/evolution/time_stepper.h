#pragma once

#include <surflow/evolution/coupled_equations.h>
#include <surflow/evolution/recent_states.h>
#include <surflow/evolution/schedule.h>
#include <surflow/evolution/steep_changes.h>

#include <exception>

namespace surflow {

/// All that a TimeStepper needs to go on, as a checkpoint holds it.
struct StepperState {
  RecentStates recent;
  std::uint64_t n_steps = 0;
  /// Since the start or the last jump, and since the order changed.
  std::uint64_t n_smooth_steps = 0;
  std::uint64_t n_at_order = 0;
  /// These are the orders of the last step and of the next.
  unsigned last_order = 0;
  unsigned order = 1;
  double next_step = 0;
  ErrorScales scales;
  /// This is the sum of the steps' errors.
  ByPart errors;
  /// A new mesh starts a transient that soon dies away, and need not be followed. A step may have
  /// so much more error. It is empty until the first step on that mesh has measured it.
  ByPart transient;
};

/// Takes the steps of a run by backward differentiation formulas: fixed ones at order 2, or
/// automatic ones at orders 1 to 5. Its functions are collective.
class TimeStepper {
public:
  TimeStepper(CoupledEquations &equations, const TimeSettings &settings, const Schedule &schedule,
              const SpeciesWindows &windows);
  /// One of these two must come first. The norms are those of ErrorScales.
  void start(ByPart expected_norms);
  void resume(StepperState state) { now = std::move(state); }
  void set_smoothing_times(ByPart times) { now.scales.smoothing_times = std::move(times); }

  const StepperState &state() const { return now; }
  double time() const { return now.recent.times[0]; }
  bool has_ended() const { return time() >= settings.end; }
  /// Whether the last step was only taken because no step was short enough.
  bool has_crossed_jump() const { return now.n_steps > 0 && now.last_order == 0; }

  /// Takes one step. If there is none to take, it throws an error that tells why, and the state
  /// stays as it was.
  void advance();
  /// At a time within the last step.
  BlockVector interpolated(double time);

private:
  void take_fixed_step();
  void take_automatic_step();
  /// Returns the error over the one that is allowed, and accepts the step if that is at most 1.
  double try_step(double next, bool is_forced);
  void restart_at_jump();
  void learn_expected_norms(const BlockVector &trial);

  double next_time() const;
  BlockVector solved(double next, unsigned order);
  ByPart allowed_errors(double next, const BlockVector &state) const;
  ByPart allowed_step_errors(double next, const BlockVector &state) const;
  ByPart step_errors(double next, const BlockVector &state, unsigned order) const;
  ByPart least_errors(const ByPart &norms) const;
  ByPart with_transient(const ByPart &allowed, const ByPart &errors, const BlockVector &state);
  void check_windows(double next, const BlockVector &state);
  void choose_next_step(double next, const BlockVector &state, const ByPart &allowed, double excess,
                        double excess_of_transient);
  void accept(double next, BlockVector &&state, unsigned order, const ByPart &errors);
  void check_progress();
  [[noreturn]] void give_up(const std::string &symptom) const;

  CoupledEquations &equations;
  TimeSettings settings;
  const Schedule &schedule;
  const SpeciesWindows &windows;
  StepperState now;
  /// These tell what the last attempt threw, and which part had the largest error in it.
  std::exception_ptr failure;
  unsigned worst_part = 0;
  /// If it passed over a window in the species, that lay at this share of it.
  std::optional<double> window;
  std::optional<double> last_forced_time;
  /// Whether a velocity without inertia may be interpolated within the last step.
  bool follows_flow_closely = false;
  double time_at_last_check = -HUGE_VAL;
};

} // namespace surflow
