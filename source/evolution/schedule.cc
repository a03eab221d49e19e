#include <surflow/evolution/schedule.h>
#include <surflow/evolution/steep_changes.h>
#include <surflow/formula/supplied_function.h>
#include <surflow/model/formula_coefficient.h>

#include <set>

namespace surflow {

namespace {

constexpr std::size_t n_intervals = 20000;
/// Times that differ by less than this share are the same.
constexpr double same_time = 1e-11;

/// Formulas of the time at fixed points. Each at each point is one signal.
class Signals {
public:
  Signals(const std::vector<Expression> &formulas, const Surface &surface,
          const std::array<Point, 2> &points, const std::vector<Point> &everywhere)
      : packs(pack_points({points[0], points[1]})), evaluator(with_steep_parts(formulas), surface),
        all_packs(pack_points(everywhere)), of_functions(timed_calls(formulas), surface) {}

  /// A pack for each formula, with the points in its lanes. Then two for each supplied function.
  std::vector<Pack> at(double time) {
    std::vector<Pack> signals = evaluator.evaluate(packs, {broadcast(time)});
    n_of_formulas = signals.size();
    const std::size_t n = all_packs.size();
    const std::vector<Pack> values =
        of_functions.evaluate(all_packs, std::vector<Pack>(n, broadcast(time)));
    // No steep part shows when such a function switches, so its sums over the surface must.
    for (std::size_t first = 0; first < values.size(); first += n)
      for (const double sign : {1, -1}) {
        Pack sum{};
        for (std::size_t q = 0; q < n; ++q)
          sum += (1 + static_cast<double>(q % 7)) * pack_max(sign * values[first + q], Pack{});
        signals.push_back(broadcast(sum_of_lanes(sum)));
      }
    return signals;
  }

  /// The share of a notable change from which one may be a jump. A front that moves makes many
  /// small ones in a sum.
  double least_jump(std::size_t signal) const { return signal < n_of_formulas ? 1e-6 : 0.1; }

private:
  static std::vector<Expression> with_steep_parts(std::vector<Expression> formulas) {
    for (Expression &formula : formulas)
      formula = at_time(formula, Expression::field(0));
    for (const Expression &part : steep_parts(formulas))
      formulas.push_back(part);
    return formulas;
  }

  static std::vector<Expression> timed_calls(const std::vector<Expression> &formulas) {
    std::vector<Expression> calls;
    const Program program(with_steep_parts(formulas));
    for (const Program::Call &call : program.calls())
      if (call.function->uses_time && call.derivative == 0)
        calls.push_back(
            at_time(Expression::supplied(call.function)[call.part], Expression::field(0)));
    return calls;
  }

  std::vector<PointPack> packs;
  FormulaEvaluator evaluator;
  std::vector<PointPack> all_packs;
  FormulaEvaluator of_functions;
  std::size_t n_of_formulas = 0;
};

/// How far each signal moves in no time. That is round-off, as where terms cancel by symmetry.
std::vector<Pack> jitter_of(Signals &signals, double end) {
  constexpr unsigned n_probes = 200;
  std::vector<Pack> jitter(signals.at(0).size());
  for (unsigned i = 0; i < n_probes; ++i) {
    const double time = end * (i + M_SQRT1_2) / n_probes;
    const std::vector<Pack> first = signals.at(time);
    const std::vector<Pack> second = signals.at(time + 1e-10 * end);
    for (std::size_t f = 0; f < jitter.size(); ++f)
      jitter[f] = pack_max(jitter[f], pack_abs(second[f] - first[f]));
  }
  return jitter;
}

/// A quarter of each signal's range, or infinity if that is only round-off.
std::vector<Pack> notable_changes(Signals &signals, double end) {
  const std::vector<Pack> jitter = jitter_of(signals, end);
  std::vector<Pack> lowest(jitter.size(), broadcast(HUGE_VAL));
  std::vector<Pack> highest(lowest.size(), broadcast(-HUGE_VAL));
  for (std::size_t i = 0; i <= n_intervals; ++i) {
    const std::vector<Pack> values = signals.at(end * static_cast<double>(i) / n_intervals);
    for (std::size_t f = 0; f < values.size(); ++f) {
      lowest[f] = pack_min(values[f], lowest[f]);
      highest[f] = pack_max(highest[f], values[f]);
    }
  }
  for (std::size_t f = 0; f < lowest.size(); ++f) {
    const Pack range = highest[f] - lowest[f];
    highest[f] = range > pack_max(1e-9 * pack_abs(highest[f]), 100 * jitter[f])
                     ? range / 4
                     : broadcast(HUGE_VAL);
  }
  return highest;
}

bool is_uniform(Pack values) {
  return !any_positive(pack_abs(values - values[0]));
}

/// The last time before a signal jumps in this interval, if it does.
std::optional<double> jump_between(Signals &signals, std::size_t signal,
                                   std::array<double, 2> times, std::array<double, 2> values) {
  constexpr double earliest = 1e-200;
  for (double middle = (times[0] + times[1]) / 2;
       middle > std::max(times[0], earliest) && middle < times[1];
       middle = (times[0] + times[1]) / 2) {
    const double value = signals.at(middle)[signal][0];
    const unsigned side = std::abs(value - values[0]) < std::abs(value - values[1]) ? 0 : 1;
    // Most are smooth, and the first halving shows it.
    if (!(std::abs(value - values[side]) < 0.1 * std::abs(values[1] - values[0])))
      return {};
    times[side] = middle;
    values[side] = value;
  }
  return times[0];
}

} // namespace

double just_after(double time) {
  constexpr double after_start = 1e-150;
  return time * (1 + same_time / 100) + after_start;
}

Schedule::Schedule(const std::vector<Expression> &formulas, const Surface &surface,
                   const std::array<Point, 2> &points, const std::vector<Point> &everywhere,
                   double end)
    : end(end), is_empty(formulas.empty()) {
  if (is_empty)
    return;
  Signals signals(formulas, surface, points, everywhere);
  const std::vector<Pack> notable = notable_changes(signals, end);
  std::vector<Pack> at_landmark = signals.at(0);
  std::vector<Pack> before = at_landmark;
  for (std::size_t i = 1; i <= n_intervals; ++i) {
    const double time = end * static_cast<double>(i) / n_intervals;
    const std::vector<Pack> values = signals.at(time);
    bool is_landmark = false;
    for (std::size_t f = 0; f < values.size(); ++f) {
      is_landmark = is_landmark || any_positive(pack_abs(values[f] - at_landmark[f]) - notable[f]);
      // A comparison that depends on the place too switches bit by bit.
      if (std::abs(values[f][0] - before[f][0]) > signals.least_jump(f) * notable[f][0] &&
          is_uniform(values[f]) && is_uniform(before[f]))
        if (const auto jump =
                jump_between(signals, f, {end * static_cast<double>(i - 1) / n_intervals, time},
                             {before[f][0], values[f][0]}))
          jumps.push_back(*jump);
    }
    if (is_landmark) {
      landmarks.push_back(time);
      at_landmark = values;
    }
    before = values;
  }
  add_steep_changes(formulas, surface.box);
}

void Schedule::add_steep_changes(const std::vector<Expression> &formulas, const Box &box) {
  const std::vector<double> sampled = landmarks;
  // No special time, at which a factor might vanish.
  const double instant = end / M_PI;
  std::set<std::string> of_place_alone;
  for (const Expression &part : steep_parts(at_time(formulas, instant)))
    of_place_alone.insert(part.identity());
  std::vector<Expression> timed;
  timed.reserve(formulas.size());
  for (const Expression &formula : formulas)
    timed.push_back(at_time(formula, Expression::field(0)));
  for (const Expression &part : steep_parts(timed)) {
    if (of_place_alone.count(part.identity()) > 0)
      continue;
    // A switch in the time alone has one value all over the surface.
    const Interval values = Program({part}).bounds(box, nullptr, {{instant, instant}})[0];
    has_travelling_kink = has_travelling_kink || (is_switch(part) && values.upper > values.lower);
    const auto [own, own_jumps] = changes_in_time(part, box, end);
    jumps.insert(jumps.end(), own_jumps.begin(), own_jumps.end());
    for (std::size_t i = 0; i < own.size(); ++i) {
      // The samples have mostly found the same change.
      const double before = own[i > 0 ? i - 1 : 0];
      const double after = own[std::min(i + 1, own.size() - 1)];
      const auto found = std::lower_bound(sampled.begin(), sampled.end(), before);
      if (found == sampled.end() || *found > after || after - before < 4 * end / n_intervals)
        landmarks.push_back(own[i]);
    }
  }
  for (std::vector<double> *times : {&landmarks, &jumps}) {
    std::sort(times->begin(), times->end());
    times->erase(
        std::unique(times->begin(), times->end(),
                    [](double first, double next) { return next <= first * (1 + same_time); }),
        times->end());
  }
}

double Schedule::horizon(double time) const {
  const double after = time * (1 + same_time);
  const auto landmark = std::upper_bound(landmarks.begin(), landmarks.end(), after);
  const auto jump = std::upper_bound(jumps.begin(), jumps.end(), after);
  const double next_jump = jump != jumps.end() && *jump < (1 - same_time) * end ? *jump : end;
  // A step may pass one landmark, so that these seldom decide its length.
  const double limit = landmarks.end() - landmark > 1 ? landmark[1] : end;
  return limit < (1 - same_time) * next_jump ? limit : next_jump;
}

bool Schedule::is_busy(double from, double to) const {
  const auto count = [&](const std::vector<double> &times) {
    return std::upper_bound(times.begin(), times.end(), to) -
           std::upper_bound(times.begin(), times.end(), from);
  };
  return count(landmarks) > 3 || count(jumps) > 1;
}

bool Schedule::jumps_within(double from, double to) const {
  const auto jump = std::lower_bound(jumps.begin(), jumps.end(), from * (1 - same_time));
  return jump != jumps.end() && *jump <= to;
}

bool Schedule::jumps_after(double time) const {
  return jumps_within(time, time * (1 + same_time));
}

double Schedule::last_jump(double time) const {
  const auto later = std::lower_bound(jumps.begin(), jumps.end(), time);
  return later == jumps.begin() ? 0 : *std::prev(later);
}

double Schedule::duration_at(double time) const {
  double from = 0;
  double to = end;
  for (const std::vector<double> *changes : {&landmarks, &jumps}) {
    const auto [first, last] = std::equal_range(changes->begin(), changes->end(), time);
    from = first == changes->begin() ? from : std::max(from, *std::prev(first));
    to = last == changes->end() ? to : std::min(to, *last);
  }
  // It takes four landmarks to pass a formula's range.
  return std::min(end, 4 * (to - from));
}

std::vector<double> Schedule::typical_times() const {
  if (is_empty)
    return {0};
  std::vector<double> times{0, end / 2, end};
  const std::size_t n_further = std::min<std::size_t>(6, landmarks.size());
  for (std::size_t i = 0; i < n_further; ++i)
    times.push_back(landmarks[(2 * i + 1) * landmarks.size() / (2 * n_further)]);
  // A pulse between two jumps may be too short for any landmark.
  constexpr std::size_t most_pulses = 4;
  for (std::size_t i = 1, n_pulses = 0; i < jumps.size() && n_pulses < most_pulses; ++i)
    if (jumps[i] - jumps[i - 1] < end / n_intervals) {
      times.push_back((jumps[i - 1] + jumps[i]) / 2);
      ++n_pulses;
    }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

} // namespace surflow
