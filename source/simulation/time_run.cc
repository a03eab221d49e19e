#include <surflow/adaptivity/narrow_features.h>
#include <surflow/base/text.h>
#include <surflow/simulation/run_in_time.h>
#include <surflow/simulation/time_run.h>

#include <iomanip>

namespace surflow {

namespace {

std::map<std::string, double> by_name(const CoupledEquations &equations, const ByPart &values,
                                      const std::string &suffix = "") {
  std::map<std::string, double> named;
  for (std::size_t part = 0; part < values.size(); ++part)
    named[equations.names()[part] + suffix] = values[part];
  return named;
}

} // namespace

TimeRun::TimeRun(RunSolver &solver, const std::optional<Checkpoint> &stored)
    : solver(solver), time(solver.settings.time.value()),
      log(solver.log), problem{solver.scheme.formulation, *solver.model.scenario, solver.settings,
                               schedule_of(*solver.model.scenario, solver.meshes, time.end),
                               SpeciesWindows(*solver.model.scenario, solver.meshes.surface())},
      accuracy(solver.settings, stored) {
  begin(stored);
}

void TimeRun::begin(const std::optional<Checkpoint> &stored) {
  observer.reset();
  observed.reset();
  evolution.reset();
  evolution =
      stored ? std::make_unique<AdaptiveEvolution>(solver, problem, accuracy.tolerances(), notes,
                                                   *stored)
             : std::make_unique<AdaptiveEvolution>(solver, problem, accuracy.tolerances(), notes);
  RunResult counts;
  report_mesh(discretization()->mesh(), scheme(), log, counts);
  most_unresolved.assign(solution().equations.names().size(), 0);
  most_unknowns = 0;
  is_lost = false;
  if (stored) {
    log.info(concat("  Resuming from the checkpoint at t = ", now(), "."));
    warnings = stored->warnings;
    for (const Warning &warning : warnings)
      log.warn(warning);
    most_unresolved = stored->at("unresolved", most_unresolved.size());
    if (stored->numbers.count("reported") > 0) {
      most_unknowns = stored->at("reported", 2)[0];
      is_lost = stored->at("reported", 2)[1] != 0;
    }
  }
  // A later end may bring what the mesh of a checkpoint was not made for.
  for (const Shapes kind : {Shapes::lasting, Shapes::initial})
    if (kind == Shapes::lasting || !stored)
      for (const Warning &warning :
           unresolved_formulas(solver, problem.schedule.typical_times(), kind, *discretization()))
        notes.warn(warning);
  pass_on_warnings();
  follow_mesh();
  if (stored && stored->numbers.count("magnitudes") > 0)
    observer->magnitudes = stored->at("magnitudes");
}

Scheme TimeRun::scheme() const {
  return with_degree(solver.scheme, discretization()->degree);
}

void TimeRun::follow_mesh() {
  if (observed == discretization())
    return;
  std::vector<double> magnitudes = observer ? observer->magnitudes : std::vector<double>();
  observer = std::make_unique<Observer>(solver.meshes, *discretization(), solver.settings.output);
  observer->magnitudes = std::move(magnitudes);
  observed = discretization();
  most_unknowns = std::max(
      most_unknowns,
      static_cast<double>(
          system_size(solver.scheme.formulation, observed->mesh(), observed->degree).unknowns));
}

void TimeRun::advance() {
  const Log::Timer timer(log, "solve");
  evolution->advance();
  follow_mesh();
}

/// Without the better solution, an error that was as large as its part is taken to stay so.
std::map<std::string, double> TimeRun::named_estimate(const std::optional<ByPart> &errors) const {
  const ByPart lost = is_lost ? solution().equations.sizes(solution().latest()) : ByPart();
  return by_name(solution().equations, errors.value_or(lost), "_l2");
}

TimeRun::Observation TimeRun::observe(double before) {
  const Log::Timer timer(log, "analysis");
  const bool is_last = has_ended();
  Observation seen{solution().moment(now(), !is_last),
                   {},
                   by_name(solution().equations, evolution->resolution().unresolved)};
  const Flow &flow = seen.moment.flow;
  Model &model = seen.moment.model;
  model.exact_velocity.reset();
  model.exact_pressure.reset();
  for (Species &species : model.species)
    species.exact_value.reset();
  // An integral may start as mere noise, or from a rough field.
  Log unheard;
  observer->report(model, flow, measure(*observed, model, flow),
                   is_last ? Observer::around_equal_peaks : 1,
                   now() < judging_interval(time) ? unheard : notes, seen.row);
  seen.row.mesh.cells = observed->mesh().n_global_cells();
  const std::optional<ByPart> errors = evolution->estimate(now(), flow);
  seen.row.estimate = named_estimate(errors);
  if (now() > before && accuracy.follow(*evolution, before, errors, notes)) {
    evolution->drop_estimate();
    is_lost = true;
  }
  for (std::size_t part = 0; part < most_unresolved.size() && now() >= judging_interval(time);
       ++part)
    most_unresolved[part] =
        std::max(most_unresolved[part], evolution->resolution().unresolved[part]);
  check_steps(before);
  pass_on_warnings();
  return seen;
}

bool TimeRun::repeat_if_missed(bool is_final) {
  const double reached = now();
  const bool repeats = accuracy.repeats(*evolution, is_final);
  if (!repeats && is_final)
    give_up();
  if (!repeats)
    return false;
  const auto [of_steps, of_mesh, of_formulas] = accuracy.tolerances();
  log.info(concat("  The estimate has missed the accuracy by t = ", reached,
                  ". Repeating with the tolerances ", std::setprecision(2), of_steps,
                  " for the steps and ", of_mesh, " for the mesh."));
  begin({});
  return true;
}

void TimeRun::give_up() {
  accuracy.give_up(*evolution, notes);
  pass_on_warnings();
}

TimeRun::Moment TimeRun::moment(double when) {
  const Log::Timer timer(log, "analysis");
  return solution().moment(when, when != now());
}

void TimeRun::report(double when, const Moment &moment, RunResult &result) {
  const Log::Timer timer(log, "analysis");
  const auto &[model, flow] = moment;
  Log unheard;
  report_mesh(observed->mesh(), scheme(), unheard, result);
  result.degree = observed->degree;
  result.time = {std::min(when, time.end),
                 n_steps(),
                 "",
                 by_name(solution().equations, most_unresolved),
                 evolution->n_meshes(),
                 static_cast<std::uint64_t>(most_unknowns)};
  result.accuracy = accuracy.report(result.time->end);
  if (result.accuracy && std::any_of(warnings.begin(), warnings.end(), [](const Warning &warning) {
        return warning.code == "formula-unresolved";
      }))
    result.accuracy = {result.accuracy->requested, false, result.accuracy->cycles, 0};
  observer->report_in_full(when, solver, model, flow, measure(*observed, model, flow), {}, result);
  result.estimate = named_estimate(evolution->estimate(when, flow));
}

void TimeRun::save(RunSeries &series) {
  Checkpoint checkpoint;
  checkpoint.warnings = warnings;
  checkpoint.numbers["unresolved"] = most_unresolved;
  checkpoint.numbers["magnitudes"] = observer->magnitudes;
  checkpoint.numbers["reported"] = {most_unknowns, is_lost ? 1.0 : 0.0};
  accuracy.save(checkpoint);
  evolution->save(std::move(checkpoint), series);
}

void TimeRun::check_steps(double before) {
  const Schedule &schedule = problem.schedule;
  // The better solution's steps, which are half as long, may miss it too.
  if (time.step && schedule.is_busy(before, now()))
    notes.warn("step-misses-formula",
               concat("Time/Step is too long for a formula that changes quickly before t = ", now(),
                      ". Shorten it, or leave it automatic."));
  // With inertia, Taylor-Hood's pressure follows the acceleration that a step sees.
  if (now() == before || !solution().equations.has_time_derivative(0) ||
      solver.scheme.formulation != Formulation::taylor_hood)
    return;
  if (solution().stepper.has_crossed_jump())
    notes.warn("flow-jump",
               concat("At t = ", now(),
                      " the flow jumps, which takes an infinite force. The pressure and the "
                      "forces in that row of the history mean nothing."));
  if (time.step && !observed->surface.rims.empty() &&
      schedule.jumps_within(before, now() - 1e-6 * (now() - before)))
    notes.warn("step-crosses-kink",
               concat("A formula has a jump or a kink just before t = ", now(),
                      ". If it moves a rim, the pressure and the forces are wrong in this row of "
                      "the history and in the next. Leave Time/Step automatic to avoid that."));
}

/// A run gives each code once for each subject, whatever its numbers.
void TimeRun::pass_on_warnings() {
  for (const Warning &warning : notes.take_warnings())
    if (std::none_of(warnings.begin(), warnings.end(),
                     [&](const Warning &known) { return warning.repeats(known); })) {
      warnings.push_back(warning);
      log.warn(warning);
    }
}

} // namespace surflow
