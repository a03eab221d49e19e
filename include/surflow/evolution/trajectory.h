#pragma once

#include <surflow/evolution/time_stepper.h>

namespace surflow {

/// One solution in time on one discretization. Its functions are collective.
class Trajectory {
public:
  /// What all solutions of a run share. It must outlive them.
  struct Problem {
    Formulation formulation;
    const Scenario &scenario;
    const Case &settings;
    Schedule schedule;
    SpeciesWindows windows;
  };

  /// Its stepper has yet to start or to resume.
  Trajectory(const Problem &problem, std::shared_ptr<Discretization> discretization,
             const TimeSettings &time, Log &log)
      : discretization(std::move(discretization)),
        equations(problem.formulation, *this->discretization, problem.scenario, problem.settings,
                  log),
        stepper(equations, time, problem.schedule, problem.windows) {}
  Trajectory(const Trajectory &) = delete;
  Trajectory &operator=(const Trajectory &) = delete;

  const std::shared_ptr<Discretization> discretization;
  CoupledEquations equations;
  TimeStepper stepper;

  const BlockVector &latest() const { return stepper.state().recent.states[0]; }

  /// Returns the solution at a time within the last step. A rough one may improve on the one before
  /// by only a few digits, in what is reconstructed.
  CoupledEquations::Moment moment(double when, bool may_be_rough);

private:
  std::optional<Flow> last_flow;
};

} // namespace surflow
