#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/evolution/time_stepper.h>

#include <iomanip>

namespace surflow {

namespace {

/// The first step is tried at this share of the whole run.
constexpr double first_step = 1e-4;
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

/// Returns it as a share of the run. It falls with the tolerance as other steps do, so that a
/// tighter tolerance always gives a better solution.
double longest_step(double tolerance) {
  return 0.05 * std::pow(tolerance / 1e-4, 1.0 / RecentStates::highest_order);
}

BlockVector difference(BlockVector first, const BlockVector &second) {
  first -= second;
  return first;
}

} // namespace

TimeStepper::TimeStepper(CoupledEquations &equations, const TimeSettings &settings,
                         const Schedule &schedule, const SpeciesWindows &windows)
    : equations(equations), settings(settings), schedule(schedule), windows(windows) {}

void TimeStepper::start(ByPart expected_norms) {
  now = {};
  now.errors = now.transient = ByPart(expected_norms.size(), 0);
  now.recent.add(0, equations.start());
  now.scales = {equations.extents(now.recent.states[0]), std::move(expected_norms)};
}

void TimeStepper::advance() {
  // No real solution grows so much, and products of its values are still finite.
  constexpr double most_growth = 1e40;
  ByPart origins = now.scales.first;
  // One that grows from the far tail of a pulse is no nearer to overflow than one that grows
  // from 1.
  for (double &origin : origins)
    origin = std::max(origin, 1.0);
  if (largest_ratio(equations.sizes(now.recent.states[0]), origins) > most_growth)
    give_up("the numbers would soon overflow");
  if (settings.step)
    take_fixed_step();
  else
    take_automatic_step();
  ++now.n_steps;
}

BlockVector TimeStepper::interpolated(double time) {
  BlockVector state = now.recent.polynomial_at(time, now.last_order);
  if (!follows_flow_closely)
    equations.settle(time, state, 1);
  return state;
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
  const double shortest = 1e-12 * time();
  // A failed solve tells nothing of the error, so the step then shrinks by a fixed factor.
  constexpr double after_failure = 0.25;
  constexpr double most_shrinking = 0.1;
  constexpr double least_shrinking = 0.8;
  // The first step has no time scale to go by, and so shrinks ever faster, by up to 70 decades.
  constexpr unsigned most_first_attempts = 16;
  constexpr unsigned n_careful_attempts = 4;
  for (unsigned n_failed = 0;
       now.next_step > shortest && (time() > 0 || n_failed < most_first_attempts); ++n_failed) {
    const double next = next_time();
    const double step = next - time();
    const double excess = try_step(next, false);
    if (excess <= 1)
      return;
    double factor = std::clamp(growth_for(excess, now.order),
                               failure ? after_failure : most_shrinking, least_shrinking);
    if (time() == 0 && n_failed >= n_careful_attempts && factor <= after_failure)
      factor *= std::pow(most_shrinking, n_failed - n_careful_attempts);
    now.next_step = step * window.value_or(factor);
    // The older states may no longer fit. After a near miss they do, and a lower order would fail.
    if (!window && n_failed > (excess > 2 ? 0 : 3) && now.order > 1) {
      --now.order;
      now.n_at_order = 0;
    }
  }
  // No step is short enough for a jump, but one step can cross it.
  // Two such steps within this share of the time mean that there is no end to the jumps.
  constexpr double least_gap = 1e-10;
  const bool is_stuck = last_forced_time && time() < *last_forced_time * (1 + least_gap);
  last_forced_time = time();
  const double forced = std::max(10 * shortest, now.next_step);
  if (is_stuck || try_step(std::min(settings.end, time() + forced), true) == HUGE_VAL)
    give_up("no step is short enough");
}

void TimeStepper::restart_at_jump() {
  now.recent.keep_only_latest();
  equations.settle(just_after(time()), now.recent.states[0]);
  now.order = 1;
  now.n_smooth_steps = now.n_at_order = 0;
  now.next_step = 0;
}

double TimeStepper::next_time() const {
  const double horizon = schedule.horizon(time());
  const double step = std::min(now.next_step, longest_step(settings.tolerance) * settings.end);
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
  window.reset();
  try {
    if (const double middle = (time() + next) / 2; is_first) {
      recent.add(middle, solved(middle, 1));
      // The pressure may have jumped, and first guesses must not carry that on as a slope.
      equations.copy_pressure(recent.states[0], recent.states[1]);
    }
    BlockVector state = solved(next, order);
    learn_expected_norms(state);
    const ByPart plain = allowed_step_errors(next, state);
    const ByPart errors = step_errors(next, state, order);
    const ByPart allowed = with_transient(plain, errors, state);
    excess = largest_ratio(errors, allowed);
    for (unsigned part = 0; part < errors.size(); ++part)
      worst_part = errors[part] >= 0.999 * excess * allowed[part] ? part : worst_part;
    if (excess <= 1 && !is_forced && !windows.empty())
      check_windows(next, state);
    if (window)
      excess = HUGE_VAL;
    if (excess <= 1 || (is_forced && excess < HUGE_VAL)) {
      choose_next_step(next, state, plain, largest_ratio(errors, plain), excess);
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

/// A species that is still zero, and that no other species makes, may come from the flow or from a
/// switch. The first attempt that makes some of it tells its size.
void TimeStepper::learn_expected_norms(const BlockVector &trial) {
  ErrorScales &scales = now.scales;
  for (unsigned part = 1; part < scales.first.size(); ++part) {
    const std::map<unsigned, double> &yields = equations.yields[part];
    if (scales.first[part] == 0 &&
        std::none_of(yields.begin(), yields.end(), [](const auto &one) { return one.second > 0; }))
      scales.first[part] = scales.expected[part] = equations.sizes(trial)[part];
  }
}

void TimeStepper::check_windows(double next, const BlockVector &state) {
  const auto ranges = [&](double when, const BlockVector &values) {
    SpeciesWindows::Ranges all = equations.ranges(values);
    all.insert(all.begin(), {when, when});
    return all;
  };
  // A first step has its middle among the states by now.
  const std::size_t first = now.n_smooth_steps == 0 ? now.recent.times.size() - 1 : 0;
  window = windows.passed_at(ranges(now.recent.times[first], now.recent.states[first]),
                             ranges(next, state));
  // A step that has found the window's place must still get shorter.
  constexpr double largest_share = 0.999;
  if (window)
    window = std::min(*window, largest_share);
}

ByPart TimeStepper::with_transient(const ByPart &allowed, const ByPart &errors,
                                   const BlockVector &state) {
  // A jump in the states shows up to ten times larger in the estimates of the next steps.
  constexpr double echo = 30;
  if (now.transient.empty()) {
    now.transient = now.scales.of(equations.extents(state));
    for (unsigned part = 0; part < errors.size(); ++part)
      now.transient[part] = echo * std::clamp(errors[part] - allowed[part] / 2, 0.0,
                                              settings.tolerance * now.transient[part]);
  }
  ByPart sum = allowed;
  std::transform(sum.begin(), sum.end(), now.transient.begin(), sum.begin(), std::plus());
  return sum;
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
  // Ever longer steps would magnify the extrapolated round-off of a state that has come to rest.
  if (largest_ratio(equations.sizes(difference(predicted, recent.states[0])),
                    least_errors(equations.sizes(predicted))) < 1)
    state = recent.states[0];
  equations.solve(next, rate, past, recent.states[0], goal, state);
  return state;
}

/// The round-off of a part that does not change is to have no say in the steps.
ByPart TimeStepper::step_errors(double next, const BlockVector &state, unsigned order) const {
  constexpr double round_off = 1e-13;
  ByPart errors = equations.sizes(now.recent.local_error(next, state, order));
  const ByPart norms = equations.sizes(state);
  for (std::size_t part = 0; part < errors.size(); ++part)
    errors[part] = errors[part] < round_off * norms[part] ? 0 : errors[part];
  return errors;
}

ByPart TimeStepper::least_errors(const ByPart &norms) const {
  return now.scales.least_errors(norms, equations.yields, settings.tolerance);
}

ByPart TimeStepper::allowed_errors(double next, const BlockVector &state) const {
  const RecentStates &recent = now.recent;
  const double share = share_of_step(now.n_steps);
  // An error must also be small beside the change, or a weak instability would be lost. The first
  // steps are too short to matter for that.
  const double of_change = 0.5 * std::max(1.0, 30 / (1 + static_cast<double>(now.n_smooth_steps)));
  const Extents extents = equations.extents(state);
  const ByPart sizes = now.scales.of(extents);
  // The mean of the last steps' changes does not vanish where a part turns round.
  const ByPart changes = equations.sizes(difference(state, recent.states.back()));
  const double of_last_steps = (next - time()) / (next - recent.times.back());
  ByPart allowed = least_errors(extents.norms);
  for (std::size_t part = 0; part < allowed.size(); ++part)
    allowed[part] = std::max(
        allowed[part], settings.tolerance * std::min(share * sizes[part],
                                                     of_change * of_last_steps * changes[part]));
  constexpr double most_forgetting = 1e4;
  for (std::size_t part = 0; part < allowed.size(); ++part)
    allowed[part] *= std::clamp(now.scales.smoothing_times[part] / next, 1.0, most_forgetting);
  // A kink that travels makes a jolt at each point of the quadrature. These are errors of the mesh,
  // and there is no gain in following them far below its others.
  constexpr double share_of_mesh_error = 0.01;
  const ByPart missing = schedule.has_travelling_kink ? equations.missing_norms(state) : ByPart();
  for (std::size_t part = 0; part < missing.size(); ++part)
    allowed[part] +=
        std::min(share_of_mesh_error * missing[part], settings.tolerance * sizes[part]);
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
    allowed[0] += rough_share *
                  std::max(equations.sizes(state)[0],
                           least_size * std::max(now.scales.largest[0], now.scales.expected[0]));
  // The step after a jump removes the divergence that the solver left before, however short it is.
  else if (now.n_steps > 0 && now.n_smooth_steps == 0)
    allowed[0] = std::max(allowed[0], settings.tolerance * share_of_step(now.n_steps) *
                                          equations.sizes(state)[0]);
  return allowed;
}

/// The order that allows the longest step.
void TimeStepper::choose_next_step(double next, const BlockVector &state, const ByPart &allowed,
                                   double excess, double excess_of_transient) {
  const RecentStates &recent = now.recent;
  // While a transient hides the error, the steps go on as they are.
  if (excess > std::max(0.5, 2 * excess_of_transient)) {
    now.next_step = (next - time()) * std::min(1.0, growth_for(excess_of_transient, now.order));
    return;
  }
  const auto growth_at = [&](unsigned order) {
    return growth_for(largest_ratio(step_errors(next, state, order), allowed), order);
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
  const Extents extents = equations.extents(state);
  const ByPart &sizes = extents.norms;
  // A step's error bounds that of the polynomial within it.
  follows_flow_closely = now.recent.times.size() > order && now.last_order > 0 &&
                         errors[0] < 0.01 * settings.tolerance * sizes[0];
  now.scales.follow(extents, least_errors(sizes), time(), next);
  constexpr double decay_of_transient = 0.7;
  for (double &error : now.transient)
    error *= decay_of_transient;
  for (std::size_t part = 0; part < sizes.size(); ++part) {
    // Old errors fade with their part.
    now.errors[part] *= sizes[part] < before[part] ? sizes[part] / before[part] : 1;
    now.errors[part] += errors[part] / std::max(1.0, now.scales.smoothing_times[part] / next);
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
    if (sizes[part] > growth_of_blow_up * now.scales.first[part])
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
