#include <surflow/analysis/flow_patches.h>
#include <surflow/base/activity.h>
#include <surflow/base/text.h>
#include <surflow/driver/mesh_in_time.h>
#include <surflow/driver/problem_model.h>
#include <surflow/driver/run_in_time.h>
#include <surflow/driver/run_report.h>
#include <surflow/driver/stop_request.h>
#include <surflow/driver/study_failures.h>
#include <surflow/evolution/typical_sizes.h>

#include "narrow_features.h"
#include "pace.h"
#include "stored_run.h"

#include <iomanip>

namespace surflow {

namespace {

using Moment = CoupledEquations::Moment;

/// The share of a field that its mesh may lack before there is a warning.
double resolution_limit(const std::optional<Accuracy> &accuracy) {
  return accuracy ? std::min(0.01, 3 * accuracy->velocity) : 0.01;
}

/// The steps of a run on its mesh, and all that is written of them.
class TimeLoop {
public:
  /// `constants` is the part of each checkpoint that never changes.
  TimeLoop(RunSolver &solver, const TimeSettings &time, const Scenario &scenario,
           const Schedule &schedule, const Discretization &discretization, RunSeries &series,
           Checkpoint constants, const std::optional<Checkpoint> &stored)
      : solver(solver), time(time), schedule(schedule), log(solver.log),
        discretization(discretization), series(series), constants(std::move(constants)),
        equations(solver.scheme.formulation, discretization, scenario, solver.settings, notes),
        stepper(equations, time, schedule, first_state(scenario, schedule, stored)),
        watch(equations.names(), resolution_limit(solver.settings.discretization.accuracy),
              time.end / 50),
        observer(solver.meshes, discretization, solver.settings.output),
        pace(time.end, log, discretization.communicator()) {
    // A flow far below what its forces could drive may be all error, on any mesh.
    watch.largest_norms[0] = 0.1 * stepper.state().expected[0];
    has_vanished.assign(equations.names().size(), 0);
    if (stored)
      restore_watch(*stored, watch);
    if (stored && stored->numbers.count("has_vanished") > 0)
      has_vanished = stored->at("has_vanished", has_vanished.size());
    series.begin(stored);
    if (!stored)
      record(0);
    save();
  }

  void run() {
    const StopRequest stop_request;
    while (!stepper.has_ended()) {
      const double before = stepper.time();
      advance();
      record(stepper.time() - before);
      pace.note_step(stepper.state().n_steps, stepper.time(), stepper.time() - before);
      const int signal = StopRequest::signal(discretization.communicator());
      if (signal != 0 || stepper.has_ended() || pace.is_checkpoint_due())
        save();
      if (signal != 0) {
        log.info(
            concat("Stopped at t = ", stepper.time(), ". The same command goes on from there."));
        throw Stopped("A signal stopped the run.", signal);
      }
    }
  }

  void report(RunResult &result) {
    const Log::Timer timer(log, "analysis");
    const auto [model, flow] = equations.moment(stepper.time(), stepper.state().recent.states[0]);
    result.time = {time.end, stepper.state().n_steps, series.history_name(),
                   by_name(model, watch.worst)};
    if (result.accuracy)
      result.accuracy->reached = result.accuracy->reached && !watch.is_outgrown();
    observer.report_in_full(stepper.time(), solver, model, flow,
                            measure(discretization, model, flow), {}, result);
  }

private:
  StepperState first_state(const Scenario &scenario, const Schedule &schedule,
                           const std::optional<Checkpoint> &stored) {
    const Log::Timer timer(log, "solve");
    const Activity activity(log, "preparing the start");
    if (stored)
      return stored_state(*stored, equations.fields());
    return TimeStepper::first_state(
        equations, typical_sizes(discretization, scenario, schedule.typical_times(), time.end));
  }

  void advance() {
    const Log::Timer timer(log, "solve");
    if (const std::exception_ptr failure = failure_of([&] { stepper.advance(); })) {
      // The last state is what shows the cause.
      const bool is_stored = !series.times().empty() && series.times().back() >= stepper.time();
      if (solver.settings.output.write_solution && !is_stored)
        store(stepper.time(), equations.moment(stepper.time(), stepper.state().recent.states[0]));
      rethrow_with(failure, "The history and the solutions up to then are kept.");
    }
  }

  /// Writes the row of the last step, and the solutions that fall within it.
  void record(double step) {
    const Log::Timer timer(log, "analysis");
    const double now = stepper.time();
    const bool is_last = stepper.has_ended();
    Moment moment = equations.moment(now, stepper.state().recent.states[0],
                                     last_flow && !is_last ? &*last_flow : nullptr);
    Model &model = moment.model;
    model.exact_velocity.reset();
    model.exact_pressure.reset();
    for (Species &species : model.species)
      species.exact_value.reset();
    RunResult row;
    observer.report(now, model, moment.flow, measure(discretization, model, moment.flow),
                    is_last ? Observer::around_equal_peaks : 1, notes, row);
    series.add_row(now, step, row,
                   by_name(model, watch.look(now, discretization, moment.flow, notes)));
    check_fixed_step(step);
    check_regrowth();
    pass_on_warnings();

    if (solver.settings.output.write_solution) {
      const double slack = 1e-9 * time.output_interval;
      for (double due = next_output(); due < now - slack; due = next_output())
        store(due, equations.moment(due, stepper.interpolated(due), &moment.flow));
      if (is_last || next_output() <= now + slack)
        store(now, moment);
    }
    last_flow = std::move(moment.flow);
  }

  double next_output() const {
    const std::vector<double> &stored = series.times();
    return stored.empty() ? 0
                          : (std::floor(stored.back() / time.output_interval + 1e-6) + 1) *
                                time.output_interval;
  }

  void store(double when, const Moment &moment) {
    const Log::Timer timer(log, "output");
    series.add_solution(when, flow_patches(discretization, moment.model, moment.flow),
                        solver.settings.output.linear_cells);
  }

  void save() {
    const Log::Timer timer(log, "output");
    constants.numbers["has_vanished"] = has_vanished;
    pace.take_checkpoint(
        [&] { save_run(constants, equations.fields(), stepper.state(), watch, series); });
  }

  void check_fixed_step(double step) {
    if (!time.step)
      return;
    if (schedule.is_busy(stepper.time() - step, stepper.time()))
      notes.warn(concat("Time/Step is too long for a formula that changes quickly before t = ",
                        stepper.time(), ". Shorten it, or leave it automatic."));
    const ByPart errors = stepper.relative_errors();
    for (std::size_t part = 0; part < errors.size(); ++part)
      if (errors[part] > 0.02 && stepper.time() >= time.end / 10)
        notes.warn(concat("Time/Step is too long for ", equations.names()[part],
                          ": by t = ", std::setprecision(4), stepper.time(),
                          " the errors of the steps add up to ", std::setprecision(2),
                          100 * errors[part], "%. Shorten it, or leave it automatic."));
  }

  void check_regrowth() {
    const StepperState &state = stepper.state();
    const ByPart sizes = equations.sizes(state.recent.states[0]);

    for (unsigned part = 0; part < sizes.size(); ++part) {
      const double round_off = 1e-12 * state.largest[part];
      if (equations.has_memory(part) && sizes[part] < round_off)
        has_vanished[part] = 1;
      // A source would have made it again, whatever was left.
      if (state.expected[part] == 0 && has_vanished[part] != 0 && sizes[part] > 1e4 * round_off)
        notes.warn(concat("At t = ", stepper.time(), ", ", equations.names()[part],
                          " grows again after it had decayed to round-off. If it grows from "
                          "what was left, its size is not reliable."));
    }
  }

  /// Each kind only once, whatever its numbers.
  void pass_on_warnings() {
    const auto kind_of = [](std::string text) {
      text.erase(std::remove_if(text.begin(), text.end(),
                                [](unsigned char c) { return std::isalpha(c) == 0 || c == 'e'; }),
                 text.end());
      return text;
    };
    for (const std::string &warning : notes.take_warnings())
      if (std::none_of(
              constants.warnings.begin(), constants.warnings.end(),
              [&](const std::string &known) { return kind_of(known) == kind_of(warning); })) {
        constants.warnings.push_back(warning);
        log.warn(warning);
      }
  }

  static std::map<std::string, double> by_name(const Model &model, const ByPart &values) {
    std::map<std::string, double> named{{"velocity", values[0]}};
    for (std::size_t i = 0; i < model.species.size(); ++i)
      named[model.species[i].name] = values[1 + i];
    return named;
  }

  RunSolver &solver;
  const TimeSettings &time;
  const Schedule &schedule;
  Log &log;
  /// Takes what every step would say again.
  Log notes;
  const Discretization &discretization;
  RunSeries &series;
  Checkpoint constants;
  CoupledEquations equations;
  TimeStepper stepper;
  ResolutionWatch watch;
  Observer observer;
  Pace pace;
  std::optional<Flow> last_flow;
  /// 1 for the parts that have once decayed to round-off.
  ByPart has_vanished;
};

/// Makes the mesh, and notes it in the checkpoint with its warnings.
std::shared_ptr<Mesh> new_mesh(RunSolver &solver, const Scenario &scenario,
                               const Schedule &schedule, double end, Checkpoint &checkpoint) {
  const DiscretizationSettings &settings = solver.settings.discretization;
  const ChosenMesh chosen = settings.accuracy
                                ? mesh_in_time(solver, scenario, schedule, end, *settings.accuracy)
                                : ChosenMesh{solver.first_mesh()};
  solver.meshes.record(*chosen.mesh, solver.scheme, settings.mesh_size, checkpoint);
  checkpoint.numbers["start_is_resolved"] = {chosen.shortfall ? 0.0 : 1.0};
  if (chosen.shortfall)
    checkpoint.warnings.push_back(*chosen.shortfall);
  return chosen.mesh;
}

} // namespace

std::unique_ptr<Discretization> run_in_time(RunSolver &solver, const TimeSettings &time,
                                            RunSeries &&series, RunResult &result) {
  Log &log = solver.log;
  const Scenario scenario = scenario_of(solver.settings.problem, solver.meshes.surface());
  const Schedule schedule = schedule_of(scenario, solver.meshes, time.end);
  const std::optional<Checkpoint> stored = series.stored_checkpoint();
  Checkpoint constants = stored.value_or(Checkpoint());
  const std::shared_ptr<Mesh> mesh =
      stored ? solver.meshes.recorded_mesh(*stored)
             : new_mesh(solver, scenario, schedule, time.end, constants);
  report_mesh(*mesh, solver.scheme, log, result);
  if (stored)
    log.info(concat("  Resuming from the checkpoint at t = ", stored->at("times").at(0), "."));
  for (const std::string &warning : constants.warnings)
    log.warn(warning);

  const Log::Timer timer(log, "geometry");
  std::unique_ptr<Discretization> discretization =
      solver.meshes.discretize(mesh, solver.scheme.degree, log);
  // Also after a checkpoint, since a later end may bring what the mesh was not made for.
  const std::vector<std::string> unresolved =
      unresolved_formulas(solver, scenario, schedule.typical_times(), *discretization);
  for (const std::string &warning : unresolved)
    log.warn(warning);
  if (const std::optional<Accuracy> &accuracy = solver.settings.discretization.accuracy)
    result.accuracy = {accuracy->velocity,
                       constants.at("start_is_resolved", 1)[0] != 0 && unresolved.empty(), 1};
  discretization->keep_rules();
  TimeLoop loop(solver, time, scenario, schedule, *discretization, series, std::move(constants),
                stored);
  loop.run();
  loop.report(result);
  return discretization;
}

Schedule schedule_of(const Scenario &scenario, MeshedSurface &meshes, double end) {
  std::array<Point, 2> points{};
  if (!scenario.schedule.empty()) {
    // No symmetry singles these out.
    const Box &box = meshes.surface().box;
    points = {meshes.nearest_point(box.center() + box.diameter() * Point{0.31, 0.17, 0.23}),
              meshes.nearest_point(box.center() - box.diameter() * Point{0.13, 0.37, 0.29})};
  }
  return {scenario.schedule, meshes.surface(), points, end};
}

} // namespace surflow
