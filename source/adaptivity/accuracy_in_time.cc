#include <surflow/adaptivity/accuracy_in_time.h>
#include <surflow/base/text.h>

#include <iomanip>

namespace surflow {

namespace {

/// The mesh may lack this share of the accuracy at first, since errors add up as a run goes.
constexpr double share_of_mesh = 0.2;
/// Two solutions that differ by this share have nothing in common any more.
constexpr double unrelated = 0.5;
/// The steps' errors partly cancel, so their sum counts by this share beside the mesh's.
constexpr double weight_of_steps = 0.3;
/// The least that Time/Tolerance may be.
constexpr double least_tolerance = 1e-10;

/// Returns the share of its tolerance that the mesh gets once the error has used this share of the
/// accuracy. A finer mesh in good time costs less than a repeat.
double caution_at(double used) {
  constexpr double first = 0.3;
  constexpr double last = 0.9;
  constexpr double least_share = 0.15;
  return std::clamp((last - used) / (last - first), least_share, 1.0);
}

template <class State>
auto members_of(State &state) {
  return std::array{&state.tolerance_of_steps,
                    &state.tolerance_of_mesh,
                    &state.tolerance_of_formulas,
                    &state.n_attempts,
                    &state.first_work,
                    &state.repeated_work,
                    &state.effort,
                    &state.may_repeat,
                    &state.work,
                    &state.work_of_decision,
                    &state.until,
                    &state.error,
                    &state.of_steps,
                    &state.of_mesh,
                    &state.worst_part};
}

} // namespace

AccuracyInTime::AccuracyInTime(const Case &settings, const std::optional<Checkpoint> &stored)
    : time(settings.time.value()), accuracy(settings.discretization.accuracy),
      has_estimate(settings.output.estimate_error != false) {
  const double aim = accuracy.value_or(Accuracy()).velocity;
  state.tolerance_of_steps = accuracy && accuracy->is_requested
                                 ? std::clamp(aim / 10, least_tolerance, time.tolerance)
                                 : time.tolerance;
  state.tolerance_of_mesh = share_of_mesh * aim;
  state.tolerance_of_formulas = aim;

  const auto members = members_of(state);
  if (stored && stored->numbers.count("attempts") > 0) {
    const std::vector<double> &numbers = stored->at("attempts", members.size());
    for (std::size_t i = 0; i < members.size(); ++i)
      *members[i] = numbers[i];
  } else if (stored) {
    // The errors of a run that had no estimate are unknown, so its results are never replaced.
    state.may_repeat = 0;
  }
}

void AccuracyInTime::save(Checkpoint &checkpoint) const {
  std::vector<double> &numbers = checkpoint.numbers["attempts"] = {};
  for (const double *member : members_of(state))
    numbers.push_back(*member);
}

bool AccuracyInTime::follow(AdaptiveEvolution &evolution, double before,
                            const std::optional<ByPart> &errors, Log &log) {
  const Trajectory &solution = evolution.solution();
  const double now = solution.stepper.time();
  state.work += evolution.cost();
  state.of_mesh = std::max(state.of_mesh, evolution.resolution().share);
  const auto n_intervals = [&](double when) {
    return std::floor(when / judging_interval(time) + 1e-6);
  };
  if (n_intervals(now) == n_intervals(before) && !solution.stepper.has_ended())
    return false;
  if (!errors) {
    state.error = std::max(state.error, has_estimate ? unrelated : 0);
    return false;
  }

  const ByPart scales = solution.stepper.state().scales.for_accuracy();
  const ByPart &of_steps = solution.stepper.state().errors;
  double largest = 0;
  for (unsigned part = 0; part < scales.size(); ++part) {
    if (scales[part] == 0)
      continue;
    const double error = (*errors)[part] / scales[part];
    const double of_mesh = evolution.resolution().unresolved[part];
    double own_steps = weight_of_steps * of_steps[part] / scales[part];
    // The first two fixed steps cannot measure their errors, so they get what the mesh does not
    // explain.
    if (time.step && solution.stepper.state().n_steps <= 2)
      own_steps = error - 3 * of_mesh;
    if (!solution.equations.has_time_derivative(part))
      own_steps = 0;
    largest = std::max(largest, error);
    state.of_steps = std::max(state.of_steps, own_steps);
    if (error > state.error) {
      state.error = error;
      state.worst_part = part;
    }
    // This is the limit of a steady run, too.
    constexpr double coarse = 0.01;
    if (!accuracy && error > coarse)
      warn_on_fixed_mesh(solution, part, error, own_steps > of_mesh, log);
  }
  const bool holds = accuracy && state.error <= accuracy->velocity;
  if (holds)
    state.until = now;
  evolution.use_share_of_tolerance(
      holds && state.of_mesh > state.of_steps ? caution_at(largest / accuracy->velocity) : 1);
  return largest > unrelated;
}

void AccuracyInTime::warn_on_fixed_mesh(const Trajectory &solution, unsigned part, double error,
                                        bool blames_steps, Log &log) const {
  const std::string &name = solution.equations.names()[part];
  const std::string what = concat("At t = ", std::setprecision(4), solution.stepper.time(),
                                  ", the error of ", part_in_words(name), " is about ",
                                  std::setprecision(2), std::min(100 * error, 99.0), "%");
  if (!blames_steps)
    log.warn("coarse-mesh", name,
             what + ". Set Discretization/Accuracy = 1e-3 to have the mesh follow the run.");
  else
    log.warn("step-too-long", name,
             what + (time.step ? ". Shorten Time/Step, or leave it automatic."
                               : ". Lower Time/Tolerance."));
}

bool AccuracyInTime::blames_fixed_step() const {
  return time.step && state.of_steps > state.of_mesh;
}

bool AccuracyInTime::repeats(const AdaptiveEvolution &evolution, bool is_final) {
  if (!accuracy || state.error <= accuracy->velocity)
    return false;
  const double now = evolution.solution().stepper.time();
  if (!is_final) {
    // Only after a while does an error that levels off differ from one that an instability drives.
    constexpr double look_ahead = 2.5;
    if (state.work_of_decision == 0)
      state.work_of_decision = look_ahead * state.work;
    if (state.work_of_decision < 0 || state.work < state.work_of_decision || now > time.end / 2)
      return false;
    state.work_of_decision = -1;
    // One that grows far faster than the time has yet to show what it comes to.
    if (state.error / accuracy->velocity >
        std::pow(now / std::max(state.until, judging_interval(time)), 2))
      return false;
  }
  // Errors mostly grow with the time, so a miss that has just begun needs more than it shows.
  constexpr double most_foresight = 10;
  const double miss =
      state.error / accuracy->velocity * (is_final ? std::min(time.end / now, most_foresight) : 1);
  const double whole_work = state.work * time.end / now;
  state.first_work = std::max(state.first_work, whole_work / state.effort);
  const double repeated_work = state.repeated_work + (state.n_attempts > 1 ? state.work : 0);
  const double affordable = (accuracy->is_requested ? 30 : 5) * state.first_work - repeated_work;
  const bool may_gain = state.may_repeat != 0 && state.error < unrelated && !blames_fixed_step() &&
                        !(evolution.was_limited() && state.of_mesh > state.of_steps);

  // No indicator shows what the quadrature misses of the formulas, so that is always tightened.
  // The steps and the mesh are taken to be magnified alike, so both come down to one level.
  for (const double margin : {3.0, 1.5}) {
    const double level = std::max(state.of_steps, state.of_mesh) / (margin * miss);
    const double of_steps = time.step ? 1 : std::max(1.0, state.of_steps / level);
    const double of_mesh = std::max(1.0, state.of_mesh / level);
    const double effort = std::pow(of_steps, 1.0 / RecentStates::highest_order) *
                          std::pow(of_mesh, evolution.order_of_cost());
    if (!may_gain || effort * whole_work > affordable ||
        state.tolerance_of_steps / of_steps < least_tolerance)
      continue;
    state = {state.tolerance_of_steps / of_steps,
             of_mesh > 1 ? level : state.tolerance_of_mesh,
             state.tolerance_of_formulas / (margin * miss),
             state.n_attempts + 1,
             state.first_work,
             repeated_work,
             state.effort * effort};
    return true;
  }
  return false;
}

void AccuracyInTime::give_up(const AdaptiveEvolution &evolution, Log &log) {
  if (!accuracy || state.error <= accuracy->velocity)
    return;
  state.may_repeat = 0;
  const std::string &name =
      evolution.solution().equations.names()[static_cast<unsigned>(state.worst_part)];
  constexpr double near_miss = 10;
  const std::string cause =
      blames_fixed_step() ? "Shorten Time/Step, or leave it automatic."
      : evolution.was_limited()
          ? (accuracy->is_requested
                 ? "A finer mesh does not fit in memory, or the solution has a jump."
                 : "A default run stops at this size of mesh, and no mesh resolves a jump. "
                   "Set Discretization/Accuracy to go further.")
      : state.error < near_miss * accuracy->velocity && state.error < unrelated
          ? (accuracy->is_requested ? "Another repeat would cost too much."
                                    : "Another repeat would cost too much for a default run. Set "
                                      "Discretization/Accuracy to go further.")
          : "Errors grow too fast here for a repeat to pay, as they do in chaos or where a pattern "
            "grows from noise. Each step is still resolved, and a smaller Discretization/Accuracy "
            "holds for longer.";
  log.warn("accuracy-missed",
           concat("The accuracy ", accuracy->velocity, " holds up to t = ", std::setprecision(4),
                  state.until, ". Later, the error of ", part_in_words(name),
                  state.error >= unrelated
                      ? " is unknown or as large as that is"
                      : concat(" grows to about ", std::setprecision(2), state.error),
                  ". ", cause));
}

std::optional<RunResult::Accuracy> AccuracyInTime::report(double when) const {
  if (!accuracy || !has_estimate)
    return {};
  const bool is_reached = state.error <= accuracy->velocity;
  return {{accuracy->velocity, is_reached, static_cast<unsigned>(state.n_attempts),
           is_reached ? when : state.until}};
}

} // namespace surflow
