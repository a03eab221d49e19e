#include <surflow/adaptivity/adaptive_evolution.h>
#include <surflow/analysis/distances.h>
#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/model/formula_coefficient.h>

#include "stored_trajectory.h"

namespace surflow {

namespace {

/// A new mesh aims at this share of the tolerance, so that it lasts for a while.
constexpr double share_of_new_mesh = 0.3;
/// Where no mesh meets the tolerance, the next one comes when this one lacks so much more.
constexpr double allowed_growth = 2;
constexpr double steps_between_coarsenings = 8;

/// Resumes a solution from the state of one on another discretization.
void carry(const Trajectory &from, StepperState state, Trajectory &to, bool flow_changes,
           double share_of_step = 1) {
  Transfer transfer(*from.discretization, *to.discretization);
  const FieldSet &old = from.equations.fields();
  const FieldSet &fields = to.equations.fields();
  constexpr unsigned n_flow_blocks = 2;
  const std::size_t end_of_species = n_flow_blocks + to.equations.names().size() - 1;
  std::deque<BlockVector> states;
  for (const BlockVector &recent : state.recent.states) {
    BlockVector &moved = states.emplace_back(fields.make_vector<BlockVector>());
    const bool copies_flow = !flow_changes && states.size() > 1;
    for (unsigned f = 0; f < fields.size(); ++f) {
      if (f < n_flow_blocks && copies_flow) {
        moved.block(f) = states[0].block(f);
        continue;
      }
      const NodalField field(old.space(f), Vector(recent.block(f)));
      const Element element = fields.space(f).element();
      moved.block(f) =
          (f >= n_flow_blocks && f < end_of_species ? transfer.keeping_mass(field, element)
                                                    : transfer(field, element))
              .free_unknowns();
    }
    if (!copies_flow)
      to.equations.adopt(state.recent.times[states.size() - 1], moved);
  }
  state.recent.states.swap(states);
  state.transient.clear();
  state.next_step *= share_of_step;
  to.equations.yields = from.equations.yields;
  to.stepper.resume(std::move(state));
}

} // namespace

AdaptiveEvolution::AdaptiveEvolution(RunSolver &solver, const Trajectory::Problem &problem,
                                     const Tolerances &tolerances, Log &notes)
    : solver(solver), problem(problem), tolerances(tolerances), notes(notes),
      planner(solver, problem), layout(planner.start(tolerances.of_formulas)),
      limit(tolerances.of_mesh) {
  const Log::Timer timer(solver.log, "solve");
  const Activity activity(solver.log, "preparing the start");
  start_on(layout);
  resolve_start();
  better = make_better(layout);
  main->stepper.set_smoothing_times(rough.smoothing_times());
  with_better([&] {
    better->stepper.start(main->stepper.state().scales.expected);
    better->stepper.set_smoothing_times(rough.smoothing_times());
  });
}

AdaptiveEvolution::AdaptiveEvolution(RunSolver &solver, const Trajectory::Problem &problem,
                                     const Tolerances &tolerances, Log &notes,
                                     const Checkpoint &stored)
    : solver(solver), problem(problem), tolerances(tolerances), notes(notes),
      planner(solver, problem), layout(planner.resume(stored)), main(make_main(layout)),
      limit(tolerances.of_mesh) {
  const Log::Timer timer(solver.log, "solve");
  const std::size_t n_parts = main->equations.names().size();
  const bool had_estimate = n_trajectories(stored) > 1;
  const bool has_followed = stored.numbers.count("following") > 0;
  if (had_estimate || !has_followed)
    better = make_better(layout);
  resume_trajectories(stored, better && had_estimate ? std::vector{main.get(), better.get()}
                                                     : std::vector{main.get()});
  if (has_followed) {
    const std::vector<double> &numbers = stored.at("following", 5);
    limit = numbers[0];
    next_coarsening = numbers[1];
    n_changes = static_cast<unsigned>(numbers[2]);
    has_met_budget = numbers[3] != 0;
    caution = numbers[4];
    rough = {stored.at("rough_times", n_parts), stored.at("diffusivities", n_parts),
             stored.at("has_rim_data", n_parts), stored.at("growth_times", n_parts)};
  } else {
    rough =
        RoughStarts::of(*main, problem.scenario, judging_interval(solver.settings.time.value()));
  }
  if (better && !had_estimate) {
    with_better(
        [&] { carry(*main, main->stepper.state(), *better, problem.scenario.flow_changes); });
    notes.warn("estimate-incomplete",
               concat("The checkpoint has no estimate, so the errors that were made before t = ",
                      main->stepper.time(),
                      " do not count. Set Output/Resume = false to start again."));
  }
  measure_resolution();
}

std::unique_ptr<Trajectory> AdaptiveEvolution::make_main(const Layout &on) const {
  const Log::Timer timer(solver.log, "geometry");
  TimeSettings time = solver.settings.time.value();
  time.tolerance = tolerances.of_steps;
  std::shared_ptr<Discretization> discretization =
      solver.meshes.discretize(on.mesh, on.degree, notes);
  discretization->keep_rules();
  return std::make_unique<Trajectory>(problem, std::move(discretization), time, notes);
}

std::unique_ptr<Trajectory> AdaptiveEvolution::make_better(const Layout &on) {
  if (solver.settings.output.estimate_error == false)
    return nullptr;
  if (!better && !planner.has_room_for_both(on)) {
    notes.warn("no-estimate", "The error is unknown, because its estimate does not fit in memory.");
    return nullptr;
  }
  const Log::Timer timer(solver.log, "estimate", Log::Timer::with_inner_steps);
  // Either way, the steps leave at most a quarter of the error.
  constexpr double share_of_tolerance = 0.2;
  TimeSettings time = solver.settings.time.value();
  time.tolerance = share_of_tolerance * tolerances.of_steps;
  if (time.step)
    *time.step /= 2;
  std::shared_ptr<Discretization> finer = solver.meshes.discretize(on.mesh, on.degree + 1, unheard);
  finer->keep_rules();
  return std::make_unique<Trajectory>(problem, std::move(finer), time, unheard);
}

void AdaptiveEvolution::with_better(const std::function<void()> &work) {
  if (!better)
    return;
  const Log::Timer timer(solver.log, "estimate", Log::Timer::with_inner_steps);
  const auto give_up = [&](const char *cause) {
    better.reset();
    notes.warn("no-estimate", concat("The error is unknown from t = ", main->stepper.time(),
                                     " on, because its estimate failed. ", cause));
  };
  try {
    work();
  } catch (const ComputationError &error) {
    give_up(error.what());
  } catch (const InputError &error) {
    give_up(error.what());
  }
  unheard.take_warnings();
}

void AdaptiveEvolution::start_on(const Layout &first) {
  // Only the start that is kept has a say.
  notes.take_warnings();
  main.reset();
  layout = first;
  main = make_main(layout);
  const TimeSettings &time = solver.settings.time.value();
  main->stepper.start(
      typical_sizes(*main->discretization, problem.scenario, problem.schedule, time.end));
  rough = RoughStarts::of(*main, problem.scenario, judging_interval(time));
  measure_resolution();
}

void AdaptiveEvolution::resolve_start() {
  const double aim = share_of_new_mesh * tolerances.of_mesh;
  for (double last_share = HUGE_VAL;
       !planner.is_fixed() && resolution().share > allowed_growth * aim;) {
    // Along a jump, each halving of the cells doubles their number and gains only a factor √2.
    if (rough.has_lasting_jump() && resolution().share > last_share / 2)
      break;
    last_share = resolution().share;
    const auto [finer, is_limited] =
        planner.finer({layout, *main, rough, resolution()}, aim, false);
    if (finer)
      start_on(*finer);
    if (!finer || is_limited)
      break;
  }
  has_met_budget = !planner.is_fixed() && resolution().share > limit;
  if (has_met_budget)
    limit = allowed_growth * resolution().share;
}

void AdaptiveEvolution::measure_resolution() {
  latest_resolution.emplace(*main, rough, problem.schedule, layout.degree);
}

void AdaptiveEvolution::change_to(const Layout &next, const StepperState &state) {
  solver.log.progress(concat("a new mesh at t = ", state.recent.times[0], ": ",
                             next.mesh->n_global_cells(), " cells of degree ", next.degree));
  const Log::Timer timer(solver.log, "mesh");
  std::unique_ptr<Trajectory> moved = make_main(next);
  // The transient on a new mesh would hide that the old steps are unstable there.
  const double share_of_step = state.scales.largest[0] > 0
                                   ? std::min(1.0, next.node_distance() / layout.node_distance())
                                   : 1;
  carry(*main, state, *moved, problem.scenario.flow_changes, share_of_step);
  positions.reset();
  main = std::move(moved);
  layout = next;
  with_better([&] {
    moved = make_better(next);
    carry(*better, better->stepper.state(), *moved, problem.scenario.flow_changes, share_of_step);
    better = std::move(moved);
  });
  ++n_changes;
  next_coarsening = static_cast<double>(main->stepper.state().n_steps) + steps_between_coarsenings;
}

void AdaptiveEvolution::coarsen() {
  const auto n_steps = static_cast<double>(main->stepper.state().n_steps);
  if (n_steps < std::max(next_coarsening, steps_between_coarsenings) || planner.is_least(layout))
    return;
  // In a long run, the search is to cost little beside the steps.
  next_coarsening = n_steps + steps_between_coarsenings + n_steps / 32;
  if (const std::optional<Layout> next =
          planner.cheaper({layout, *main, rough, resolution()}, share_of_new_mesh * limit))
    change_to(*next, main->stepper.state());
}

void AdaptiveEvolution::use_share_of_tolerance(double share) {
  limit *= share / caution;
  caution = share;
}

void AdaptiveEvolution::advance() {
  constexpr unsigned most_repeats = 6;
  if (!planner.is_fixed())
    coarsen();
  double last_share = HUGE_VAL;
  for (unsigned n_repeats = 0;; ++n_repeats) {
    const std::optional<StepperState> before =
        planner.is_fixed() ? std::nullopt : std::optional(main->stepper.state());
    main->stepper.advance();
    measure_resolution();
    if (!before || resolution().share <= limit)
      break;
    const auto [finer, is_limited] = planner.finer({layout, *main, rough, resolution()},
                                                   share_of_new_mesh * limit, n_repeats == 0);
    has_met_budget = has_met_budget || is_limited;
    // Smaller cells gain little on the kinks that the old ones have left.
    const bool has_gained =
        resolution().share < 0.7 * std::exchange(last_share, resolution().share);
    if (!finer || !has_gained || n_repeats == (is_limited ? 1 : most_repeats)) {
      limit = allowed_growth * resolution().share;
      break;
    }
    change_to(*finer, *before);
  }
  limit = std::clamp(allowed_growth * resolution().share,
                     std::min(limit, caution * tolerances.of_mesh), limit);
  with_better([&] {
    while (better->stepper.time() < main->stepper.time())
      better->stepper.advance();
  });
}

std::optional<ByPart> AdaptiveEvolution::estimate(double when, const Flow &flow) {
  std::optional<ByPart> errors;
  with_better([&] {
    const auto [model, closer] = better->moment(when, true);
    if (!positions)
      positions = position_field(*main->discretization);
    errors = distances(flow, *positions, *better->discretization, closer);
    // If the better solution has at most a third of the error, the difference shows two thirds.
    for (double &error : *errors)
      error *= 1.5;
    // Where a stress jumps within cells, one degree more removes only a quarter of the error.
    if (may_jump(model.viscosity) || may_jump(model.stress.value_or(0)))
      (*errors)[0] *= 3;
  });
  return errors;
}

void AdaptiveEvolution::save(Checkpoint checkpoint, RunSeries &series) const {
  auto &numbers = checkpoint.numbers;
  numbers["following"] = {limit, next_coarsening, static_cast<double>(n_changes),
                          has_met_budget ? 1.0 : 0.0, caution};
  numbers["rough_times"] = rough.times;
  numbers["diffusivities"] = rough.diffusivities;
  numbers["has_rim_data"] = rough.has_rim_data;
  numbers["growth_times"] = rough.growth_times;
  planner.save(layout, checkpoint);
  std::vector<const Trajectory *> all{main.get()};
  if (better)
    all.push_back(better.get());
  save_trajectories(std::move(checkpoint), all, series);
}

} // namespace surflow
