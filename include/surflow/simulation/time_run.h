#pragma once

#include <surflow/adaptivity/accuracy_in_time.h>
#include <surflow/simulation/run_report.h>

namespace surflow {

/// A run in time with its attempts and its warnings, but no files. All functions are collective.
class TimeRun {
public:
  using Moment = CoupledEquations::Moment;

  /// Starts at t = 0, or from a checkpoint.
  TimeRun(RunSolver &solver, const std::optional<Checkpoint> &stored);

  /// A step or a repeat may replace it.
  const std::shared_ptr<Discretization> &discretization() const {
    return solution().discretization;
  }
  std::uint64_t n_steps() const { return solution().stepper.state().n_steps; }
  double now() const { return solution().stepper.time(); }
  bool has_ended() const { return solution().stepper.has_ended(); }

  /// Takes one step. After an error the run is still at its time.
  void advance();

  struct Observation {
    Moment moment;
    /// What a history shows.
    RunResult row;
    std::map<std::string, double> unresolved;
  };
  /// Measures the state after a step from this time, and warns of what is amiss. It must follow
  /// each step, and each start.
  Observation observe(double before);

  /// If the accuracy has been missed and a repeat can mend that, goes back to the start with
  /// tighter tolerances and returns true. If the present time is final, it otherwise warns of any
  /// miss.
  bool repeat_if_missed(bool is_final);
  /// Warns of any miss, for a run that cannot go on.
  void give_up();

  /// At a time within the last step.
  Moment moment(double when);
  /// Adds all that a steady run reports too.
  void report(double when, const Moment &moment, RunResult &result);
  void save(RunSeries &series);

private:
  Trajectory &solution() const { return evolution->solution(); }
  void begin(const std::optional<Checkpoint> &stored);
  /// It has the present degree.
  Scheme scheme() const;
  void follow_mesh();
  std::map<std::string, double> named_estimate(const std::optional<ByPart> &errors) const;
  void check_steps(double before);
  void pass_on_warnings();

  RunSolver &solver;
  const TimeSettings &time;
  Log &log;
  /// Takes what every step would say again.
  Log notes;
  std::vector<Warning> warnings;
  Trajectory::Problem problem;
  AccuracyInTime accuracy;
  std::unique_ptr<AdaptiveEvolution> evolution;
  /// The observer is for this one.
  std::shared_ptr<Discretization> observed;
  std::unique_ptr<Observer> observer;
  ByPart most_unresolved;
  double most_unknowns = 0;
  /// Whether the solution and the better one have come to have nothing in common.
  bool is_lost = false;
};

} // namespace surflow
