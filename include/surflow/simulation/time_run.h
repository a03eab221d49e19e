#pragma once

#include <surflow/evolution/resolution_watch.h>
#include <surflow/evolution/time_stepper.h>
#include <surflow/output/run_series.h>
#include <surflow/simulation/run_report.h>

namespace surflow {

/// A run in time with its mesh, its steps and its warnings, but no files. Collective.
class TimeRun {
public:
  using Moment = CoupledEquations::Moment;

  /// Starts at t = 0, or from a checkpoint. The result gets the mesh and the accuracy.
  TimeRun(RunSolver &solver, const std::optional<Checkpoint> &stored, RunResult &result);

  const std::shared_ptr<Discretization> &discretization() const { return space; }
  const StepperState &state() const { return stepper.state(); }
  double now() const { return stepper.time(); }
  bool has_ended() const { return stepper.has_ended(); }

  /// Takes one step. After an error the state is as it was.
  void advance();

  struct Observation {
    Moment moment;
    /// What a history shows.
    RunResult row;
    std::map<std::string, double> unresolved;
  };
  /// Measures the state after a step of this length, and warns of what is amiss. It must follow
  /// each step, and the start.
  Observation observe(double step);

  /// At a time within the last step.
  Moment moment(double when);
  /// Adds all that a steady run reports too.
  void report(double when, const Moment &moment, RunResult &result);
  void save(RunSeries &series);

private:
  std::shared_ptr<Discretization> discretize(const std::optional<Checkpoint> &stored,
                                             RunResult &result);
  StepperState first_state(const std::optional<Checkpoint> &stored);
  void check_fixed_step(double step);
  void check_pressure(double step);
  void check_regrowth();
  void pass_on_warnings();

  RunSolver &solver;
  const TimeSettings &time;
  Log &log;
  /// Takes what every step would say again.
  Log notes;
  const Scenario &scenario;
  Schedule schedule;
  /// The part of each checkpoint that no step changes.
  Checkpoint constants;
  std::shared_ptr<Discretization> space;
  CoupledEquations equations;
  TimeStepper stepper;
  ResolutionWatch watch;
  Observer observer;
  std::optional<Flow> last_flow;
  /// 1 for the parts that have once decayed to round-off.
  ByPart has_vanished;
};

} // namespace surflow
