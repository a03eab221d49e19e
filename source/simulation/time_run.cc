#include <surflow/adaptivity/mesh_in_time.h>
#include <surflow/adaptivity/narrow_features.h>
#include <surflow/base/activity.h>
#include <surflow/base/text.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/model/scenario.h>
#include <surflow/simulation/run_in_time.h>
#include <surflow/simulation/time_run.h>

#include "stored_run.h"

#include <iomanip>

namespace surflow {

namespace {

/// The share of a field that its mesh may lack before there is a warning.
double resolution_limit(const std::optional<Accuracy> &accuracy) {
  return accuracy ? std::min(0.01, 3 * accuracy->velocity) : 0.01;
}

std::map<std::string, double> by_name(const CoupledEquations &equations, const ByPart &values) {
  std::map<std::string, double> named;
  for (std::size_t part = 0; part < values.size(); ++part)
    named[equations.names()[part]] = values[part];
  return named;
}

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
    checkpoint.warnings.push_back({"accuracy-missed", "", *chosen.shortfall});
  return chosen.mesh;
}

} // namespace

TimeRun::TimeRun(RunSolver &solver, const std::optional<Checkpoint> &stored, RunResult &result)
    : solver(solver), time(solver.settings.time.value()), log(solver.log),
      scenario(*solver.model.scenario), schedule(schedule_of(scenario, solver.meshes, time.end)),
      constants(stored.value_or(Checkpoint())), space(discretize(stored, result)),
      equations(solver.scheme.formulation, *space, scenario, solver.settings, notes),
      stepper(equations, time, schedule, first_state(stored)),
      watch(equations.names(), resolution_limit(solver.settings.discretization.accuracy),
            time.end / 50),
      observer(solver.meshes, *space, solver.settings.output),
      has_vanished(equations.names().size(), 0) {
  // A flow far below what its forces could drive may be all error, on any mesh.
  watch.largest_norms[0] = 0.1 * stepper.state().expected[0];
  if (stored)
    restore_watch(*stored, watch);
  if (stored && stored->numbers.count("has_vanished") > 0)
    has_vanished = stored->at("has_vanished", has_vanished.size());
}

std::shared_ptr<Discretization> TimeRun::discretize(const std::optional<Checkpoint> &stored,
                                                    RunResult &result) {
  const std::shared_ptr<Mesh> mesh =
      stored ? solver.meshes.recorded_mesh(*stored)
             : new_mesh(solver, scenario, schedule, time.end, constants);
  report_mesh(*mesh, solver.scheme, log, result);
  if (stored)
    log.info(concat("  Resuming from the checkpoint at t = ", stored->at("times").at(0), "."));
  for (const Warning &warning : constants.warnings)
    log.warn(warning);

  const Log::Timer timer(log, "geometry");
  std::shared_ptr<Discretization> discretization =
      solver.meshes.discretize(mesh, solver.scheme.degree, log);
  // Also after a checkpoint, since a later end may bring what the mesh was not made for.
  const std::vector<Warning> unresolved =
      unresolved_formulas(solver, scenario, schedule.typical_times(), *discretization);
  for (const Warning &warning : unresolved)
    log.warn(warning);
  if (const std::optional<Accuracy> &accuracy = solver.settings.discretization.accuracy)
    result.accuracy = {accuracy->velocity,
                       constants.at("start_is_resolved", 1)[0] != 0 && unresolved.empty(), 1};
  discretization->keep_rules();
  return discretization;
}

StepperState TimeRun::first_state(const std::optional<Checkpoint> &stored) {
  const Log::Timer timer(log, "solve");
  const Activity activity(log, "preparing the start");
  if (stored)
    return stored_state(*stored, equations.fields(), equations.names().size());
  return TimeStepper::first_state(
      equations, typical_sizes(*space, scenario, schedule.typical_times(), time.end));
}

void TimeRun::advance() {
  const Log::Timer timer(log, "solve");
  stepper.advance();
}

TimeRun::Observation TimeRun::observe(double step) {
  const Log::Timer timer(log, "analysis");
  const bool is_last = has_ended();
  Observation seen{equations.moment(now(), state().recent.states[0],
                                    last_flow && !is_last ? &*last_flow : nullptr),
                   {},
                   {}};
  const Flow &flow = seen.moment.flow;
  Model &model = seen.moment.model;
  model.exact_velocity.reset();
  model.exact_pressure.reset();
  for (Species &species : model.species)
    species.exact_value.reset();
  observer.report(model, flow, measure(*space, model, flow),
                  is_last ? Observer::around_equal_peaks : 1, notes, seen.row);
  seen.unresolved = by_name(equations, watch.look(now(), *space, flow, notes));
  check_fixed_step(step);
  check_pressure(step);
  check_regrowth();
  pass_on_warnings();
  last_flow = flow;
  return seen;
}

TimeRun::Moment TimeRun::moment(double when) {
  const Log::Timer timer(log, "analysis");
  if (when == now())
    return equations.moment(when, state().recent.states[0]);
  return equations.moment(when, stepper.interpolated(when), last_flow ? &*last_flow : nullptr);
}

void TimeRun::report(double when, const Moment &moment, RunResult &result) {
  const Log::Timer timer(log, "analysis");
  const auto &[model, flow] = moment;
  result.time = {std::min(when, time.end), state().n_steps, "", by_name(equations, watch.worst)};
  if (result.accuracy)
    result.accuracy->reached = result.accuracy->reached && !watch.is_outgrown();
  observer.report_in_full(when, solver, model, flow, measure(*space, model, flow), {}, result);
}

void TimeRun::save(RunSeries &series) {
  constants.numbers["has_vanished"] = has_vanished;
  save_run(constants, equations.fields(), state(), watch, series);
}

void TimeRun::check_fixed_step(double step) {
  if (!time.step)
    return;
  if (schedule.is_busy(stepper.time() - step, stepper.time()))
    notes.warn("step-misses-formula",
               concat("Time/Step is too long for a formula that changes quickly before t = ",
                      stepper.time(), ". Shorten it, or leave it automatic."));
  const ByPart errors = stepper.relative_errors();
  for (std::size_t part = 0; part < errors.size(); ++part)
    if (errors[part] > 0.02 && stepper.time() >= time.end / 10)
      notes.warn("step-too-long", equations.names()[part],
                 concat("Time/Step is too long for ", part_in_words(equations.names()[part]),
                        ": by t = ", std::setprecision(4), stepper.time(),
                        " the errors of the steps add up to ", std::setprecision(2),
                        100 * errors[part], "%. Shorten it, or leave it automatic."));
}

/// With inertia, Taylor-Hood's pressure follows the acceleration that a step sees.
void TimeRun::check_pressure(double step) {
  if (step == 0 || !equations.has_time_derivative(0) ||
      solver.scheme.formulation != Formulation::taylor_hood)
    return;
  if (stepper.has_crossed_jump())
    notes.warn("flow-jump",
               concat("At t = ", now(),
                      " the flow jumps, which takes an infinite force. The pressure and the "
                      "forces in that row of the history mean nothing."));
  if (time.step && !space->surface.rims.empty() &&
      schedule.jumps_within(now() - step, now() - 1e-6 * step))
    notes.warn("step-crosses-kink",
               concat("A formula has a jump or a kink just before t = ", now(),
                      ". If it moves a rim, the pressure and the forces are wrong in this row of "
                      "the history and in the next. Leave Time/Step automatic to avoid that."));
}

void TimeRun::check_regrowth() {
  const StepperState &state = stepper.state();
  const ByPart sizes = equations.sizes(state.recent.states[0]);

  for (unsigned part = 0; part < sizes.size(); ++part) {
    const double round_off = 1e-12 * state.largest[part];
    if (equations.has_time_derivative(part) && sizes[part] < round_off)
      has_vanished[part] = 1;
    // A source would have made it again, whatever was left.
    if (state.expected[part] == 0 && has_vanished[part] != 0 && sizes[part] > 1e4 * round_off)
      notes.warn("regrowth", equations.names()[part],
                 concat("At t = ", stepper.time(), ", ", part_in_words(equations.names()[part]),
                        " grows again after it had decayed to round-off. If it grows from "
                        "what was left, its size is not reliable."));
  }
}

/// A run gives each code once for each subject, whatever its numbers.
void TimeRun::pass_on_warnings() {
  for (const Warning &warning : notes.take_warnings())
    if (std::none_of(constants.warnings.begin(), constants.warnings.end(),
                     [&](const Warning &known) { return warning.repeats(known); })) {
      constants.warnings.push_back(warning);
      log.warn(warning);
    }
}

} // namespace surflow
