#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/evolution/time_stepper.h>

#include <iomanip>

namespace surflow {

namespace {

/// The first step and the longest one are these shares of the whole run.
constexpr double first_step = 1e-4;
constexpr double longest_step = 0.05;
/// Times that differ by less than this share of a fixed step are the same.
constexpr double rounding_of_step = 1e-6;
/// Newton's method may leave this share of the error that is allowed.
constexpr double share_of_solver = 0.1;

/// Returns the factor by which a step of this order may grow, to have half of the error that is
/// allowed.
double growth_for(double excess, unsigned order) {
  constexpr double least_excess = 1e-10;
  return std::pow(0.5 / std::max(excess, least_excess), 1.0 / (order + 1));
}

/// Returns a step's share of the tolerance. These add up to about one, for any number of steps.
double share_of_step(std::uint64_t n_steps_before) {
  constexpr double first_share = 0.025;
  return 0.5 / (0.5 / first_share + static_cast<double>(n_steps_before));
}

BlockVector difference(BlockVector first, const BlockVector &second) {
  first -= second;
  return first;
}

} // namespace

TimeStepper::TimeStepper(CoupledEquations &equations, const TimeSettings &settings,
                         const Schedule &schedule, StepperState state)
    : equations(equations), settings(settings), schedule(schedule), now(std::move(state)) {}

StepperState TimeStepper::first_state(CoupledEquations &equations, ByPart typical_sizes) {
  StepperState state;
  state.recent.add(0, equations.start());
  state.largest = equations.sizes(state.recent.states[0]);
  state.first = state.expected = std::move(typical_sizes);
  for (std::size_t part = 0; part < state.first.size(); ++part)
    state.first[part] = std::max(state.first[part], state.largest[part]);
  state.errors.assign(state.largest.size(), 0);
  return state;
}

void TimeStepper::advance() {
  // No real solution grows so much, and products of its values are still finite.
  constexpr double most_growth = 1e40;
  if (largest_ratio(equations.sizes(now.recent.states[0]), now.first) > most_growth)
    give_up("the numbers would soon overflow");
  if (settings.step)
    take_fixed_step();
  else
    take_automatic_step();
  ++now.n_steps;
}

BlockVector TimeStepper::interpolated(double time) {
  BlockVector state = now.recent.polynomial_at(time, now.last_order);
  equations.settle(time, state, 1);
  return state;
}

ByPart TimeStepper::relative_errors() const {
  // A part that has decayed below this share of its largest size no longer matters.
  constexpr double faded = 1e-6;
  ByPart errors = equations.sizes(now.recent.states[0]);
  for (unsigned part = 0; part < errors.size(); ++part)
    errors[part] = equations.has_time_derivative(part) && now.errors[part] > 0
                       ? now.errors[part] / std::max(errors[part], faded * now.largest[part])
                       : 0;
  return errors;
}

void TimeStepper::take_fixed_step() {
  const double step = settings.step.value_or(0);
  double next = (std::floor(time() / step + rounding_of_step) + 1) * step;
  next = next > settings.end - rounding_of_step * step ? settings.end : next;
  const unsigned order = std::min<unsigned>(2, now.recent.times.size());
  BlockVector state;
  try {
    state = solved(next, order);
  } catch (const std::runtime_error &) {
    failure = std::current_exception();
    give_up("a step of this length cannot be solved. Shorten Time/Step, or leave it automatic");
  }
  const ByPart errors = now.recent.times.size() > order
                            ? equations.sizes(now.recent.local_error(next, state, order))
                            : ByPart(now.errors.size(), 0);
  accept(next, std::move(state), order, errors);
}

void TimeStepper::take_automatic_step() {
  if (schedule.jumps_after(time()))
    restart_at_jump();
  if (now.next_step == 0)
    now.next_step = first_step * settings.end;
  check_progress();
  // The rounding of the time would spoil the weights of a shorter step.
  const double shortest = 1e-12 * time() + 1e-15 * settings.end;
  // A failed solve tells nothing of the error, so the step then shrinks by a fixed factor.
  constexpr double after_failure = 0.25;
  constexpr double most_shrinking = 0.1;
  constexpr double least_shrinking = 0.8;
  for (unsigned n_failed = 0; now.next_step > shortest; ++n_failed) {
    const double next = next_time();
    const double step = next - time();
    const double excess = try_step(next, false);
    if (excess <= 1)
      return;
    now.next_step = step * std::clamp(growth_for(excess, now.order),
                                      failure ? after_failure : most_shrinking, least_shrinking);
    // The older states may no longer fit. After a near miss they do, and a lower order would fail.
    if (n_failed > (excess > 2 ? 0 : 3) && now.order > 1) {
      --now.order;
      now.n_at_order = 0;
    }
  }
  // No step is short enough for a jump, but one step can cross it.
  // Two such steps within this share of the run mean that there is no end to the jumps.
  constexpr double least_gap = 1e-7;
  const bool is_stuck = last_forced_time && time() < *last_forced_time + least_gap * settings.end;
  last_forced_time = time();
  if (is_stuck || try_step(std::min(settings.end, time() + 10 * shortest), true) == HUGE_VAL)
    give_up("no step is short enough");
}

void TimeStepper::restart_at_jump() {
  now.recent.keep_only_latest();
  equations.settle(just_after(time(), settings.end), now.recent.states[0]);
  now.order = 1;
  now.n_smooth_steps = now.n_at_order = 0;
  now.next_step = 0;
}

double TimeStepper::next_time() const {
  const double horizon = schedule.horizon(time());
  const double step = std::min(now.next_step, longest_step * settings.end);
  // No sliver of a step is left.
  const double n_left = std::ceil((horizon - time()) / step - 0.01);
  if (n_left <= 1)
    return horizon;
  return time() + (n_left <= 4 ? (horizon - time()) / n_left : step);
}

double TimeStepper::try_step(double next, bool is_forced) {
  RecentStates &recent = now.recent;
  // A first step goes in two halves, since an estimate needs three states.
  const bool is_first = recent.times.size() == 1;
  const std::size_t n_states = recent.times.size();
  const unsigned order = now.order;
  double excess = HUGE_VAL;
  failure = nullptr;
  try {
    if (const double middle = (time() + next) / 2; is_first) {
      recent.add(middle, solved(middle, 1));
      // The pressure may have jumped, and first guesses must not carry that on as a slope.
      equations.copy_pressure(recent.states[0], recent.states[1]);
    }
    BlockVector state = solved(next, order);
    const ByPart allowed = allowed_step_errors(next, state);
    const ByPart errors = equations.sizes(recent.local_error(next, state, order));
    excess = largest_ratio(errors, allowed);
    for (unsigned part = 0; part < errors.size(); ++part)
      worst_part = errors[part] >= 0.999 * excess * allowed[part] ? part : worst_part;
    if (excess <= 1 || (is_forced && excess < HUGE_VAL)) {
      choose_next_step(next, state, allowed, excess);
      accept(next, std::move(state), order, errors);
      if (is_forced) {
        restart_at_jump();
        now.last_order = 0;
      }
      return excess;
    }
  } catch (const std::runtime_error &) {
    failure = std::current_exception();
  }
  if (recent.times.size() > n_states)
    recent.drop_latest();
  return excess;
}

BlockVector TimeStepper::solved(double next, unsigned order) {
  const RecentStates &recent = now.recent;
  const auto [rate, past] = recent.derivative_at(next, order);
  const BlockVector predicted =
      recent.polynomial_at(next, std::min<unsigned>(order, recent.times.size() - 1));
  const auto goal = [&](const BlockVector &state) {
    if (!settings.step) {
      ByPart allowed = allowed_errors(next, state);
      for (double &error : allowed)
        error *= share_of_solver;
      return allowed;
    }
    // The goal is far below the step's own error, which a velocity without inertia does not have.
    constexpr double share_of_step_error = 1e-3;
    constexpr double share_of_size = 1e-9;
    ByPart allowed = equations.sizes(difference(state, predicted));
    const ByPart sizes = equations.sizes(state);
    const ByPart least = least_errors(sizes);
    for (unsigned part = 0; part < allowed.size(); ++part)
      allowed[part] = share_of_solver * least[part] + (equations.has_time_derivative(part)
                                                           ? share_of_step_error * allowed[part]
                                                           : share_of_size * sizes[part]);
    return allowed;
  };
  BlockVector state = predicted;
  equations.solve(next, rate, past, recent.states[0], goal, state);
  return state;
}

/// Errors below these may be round-off: of a part itself, of its sources, or of other species.
ByPart TimeStepper::least_errors(const ByPart &sizes) const {
  const double share = std::clamp(1e-6 * settings.tolerance, 1e-12, 1e-10);
  double of_species = 0;
  for (std::size_t part = 1; part < sizes.size(); ++part)
    of_species = std::max({of_species, now.largest[part], now.expected[part]});
  ByPart least = sizes;
  for (std::size_t part = 0; part < least.size(); ++part)
    least[part] = std::max(share * std::max(sizes[part], now.expected[part]),
                           1e-15 * (part == 0 ? now.largest[0] : of_species));
  return least;
}

ByPart TimeStepper::allowed_errors(double next, const BlockVector &state) const {
  const RecentStates &recent = now.recent;
  const double share = share_of_step(now.n_steps);
  // An error must also be small beside the change, or a weak instability would be lost. The first
  // steps are too short to matter for that.
  const double of_change = 0.5 * std::max(1.0, 30 / (1 + static_cast<double>(now.n_smooth_steps)));
  const ByPart sizes = equations.sizes(state);
  // The mean of the last steps' changes does not vanish where a part turns round.
  const ByPart changes = equations.sizes(difference(state, recent.states.back()));
  const double of_last_steps = (next - time()) / (next - recent.times.back());
  ByPart allowed = least_errors(sizes);
  for (std::size_t part = 0; part < allowed.size(); ++part)
    allowed[part] = std::max(
        allowed[part], settings.tolerance * std::min(share * sizes[part],
                                                     of_change * of_last_steps * changes[part]));
  // A rim that starts to move makes a layer that is thinner than any mesh, and then forgets how.
  allowed[0] = std::max(allowed[0], settings.tolerance * share * equations.rim_speed);
  return allowed;
}

ByPart TimeStepper::allowed_step_errors(double next, const BlockVector &state) const {
  ByPart allowed = allowed_errors(next, state);
  // A velocity without inertia is solved for anew in each step, and need only be followed roughly.
  constexpr double rough_share = 3e-3;
  // Where it passes through zero, this share of its largest or expected size counts instead.
  constexpr double least_size = 0.01;
  if (!equations.has_time_derivative(0))
    allowed[0] += rough_share * std::max(equations.sizes(state)[0],
                                         least_size * std::max(now.largest[0], now.expected[0]));
  // The step after a jump removes the divergence that the solver left before, however short it is.
  else if (now.n_steps > 0 && now.n_smooth_steps == 0)
    allowed[0] = std::max(allowed[0], settings.tolerance * share_of_step(now.n_steps) *
                                          equations.sizes(state)[0]);
  return allowed;
}

/// The order that allows the longest step.
void TimeStepper::choose_next_step(double next, const BlockVector &state, const ByPart &allowed,
                                   double excess) {
  const RecentStates &recent = now.recent;
  const auto growth_at = [&](unsigned order) {
    return growth_for(
        largest_ratio(equations.sizes(recent.local_error(next, state, order)), allowed), order);
  };
  // A higher order must gain this much, and in the first steps after a jump it need not wait.
  constexpr double least_gain = 1.05;
  constexpr unsigned n_first_steps = 10;
  unsigned best = now.order;
  double growth = growth_for(excess, best);
  if (const double lower = best > 1 ? growth_at(best - 1) : 0; lower > growth) {
    growth = lower;
    --best;
  } else if (best < RecentStates::highest_order && recent.times.size() > best + 1 &&
             (now.n_at_order > best || now.n_smooth_steps < n_first_steps)) {
    if (const double higher = growth_at(best + 1); higher > least_gain * growth) {
      growth = higher;
      ++best;
    }
  }
  now.n_at_order = best == now.order ? now.n_at_order + 1 : 0;
  now.order = best;
  // High orders bear less change in the length of their steps.
  now.next_step = (next - time()) * std::min(growth, best <= 2 ? 2.5 : 1 + 2.5 / best);
}

void TimeStepper::accept(double next, BlockVector &&state, unsigned order, const ByPart &errors) {
  const ByPart before = equations.sizes(now.recent.states[0]);
  const ByPart sizes = equations.sizes(state);
  for (std::size_t part = 0; part < sizes.size(); ++part) {
    now.largest[part] = std::max(now.largest[part], sizes[part]);
    now.first[part] = now.first[part] > 0 ? now.first[part] : sizes[part];
    // Old errors fade with their part.
    now.errors[part] *= sizes[part] < before[part] ? sizes[part] / before[part] : 1;
    now.errors[part] += errors[part];
  }
  now.recent.add(next, std::move(state));
  now.last_order = order;
  ++now.n_smooth_steps;
}

void TimeStepper::check_progress() {
  // At a slower pace, the run would take over 1e8 steps.
  constexpr unsigned interval = 1000;
  constexpr double least_progress = 1e-5;
  if (now.n_steps % interval != 0)
    return;
  if (time() < time_at_last_check + std::min(least_progress * settings.end, time() / 10))
    give_up("the steps have become too short ever to reach the end, as they do if a formula jumps "
            "with a species. Give such a jump a width, or set Time/Step");
  time_at_last_check = time();
}

void TimeStepper::give_up(const std::string &symptom) const {
  const std::string when = concat("t = ", std::setprecision(7), time());
  const ByPart sizes = equations.sizes(now.recent.states[0]);
  // A part that has grown so much is taken for the cause.
  constexpr double growth_of_blow_up = 1e3;
  for (unsigned part = sizes.size(); part-- > 0;)
    if (sizes[part] > growth_of_blow_up * now.first[part])
      throw ComputationError(concat(
          "The solution blows up at ", when, ": ", part_in_words(equations.names()[part]),
          " has grown to a norm of ", std::setprecision(2), sizes[part], ", and ", symptom, "."));
  std::string cause =
      concat("Of all parts, ", part_in_words(equations.names()[worst_part]), " changes fastest.");
  try {
    if (failure)
      std::rethrow_exception(failure);
  } catch (const InputError &error) {
    if (!error.entry.empty())
      throw InputError(error.entry,
                       concat("Just after ", when, ": ", error.what(),
                              sizes.size() > 1
                                  ? " If a species c has dipped below zero there, write max(c, 0)."
                                  : ""));
    cause = "The solution is no longer finite.";
  } catch (const ComputationError &error) {
    cause = error.what();
  }
  throw ComputationError(concat("The run cannot go beyond ", when, ": ", symptom, ". ", cause));
}

} // namespace surflow
