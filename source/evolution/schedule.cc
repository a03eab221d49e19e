#include <surflow/evolution/schedule.h>
#include <surflow/model/formula_coefficient.h>

namespace surflow {

namespace {

constexpr std::size_t n_intervals = 20000;

/// Formulas of the time at fixed points. Each at each point is one signal.
class Signals {
public:
  Signals(const std::vector<Expression> &formulas, const Surface &surface,
          const std::array<Point, 2> &points)
      : packs(pack_points({points[0], points[1]})), evaluator(with_steep_parts(formulas), surface) {
  }

  /// A pack for each formula, with the points in its lanes.
  std::vector<Pack> at(double time) { return evaluator.evaluate(packs, {broadcast(time)}); }

private:
  static std::vector<Expression> with_steep_parts(std::vector<Expression> formulas) {
    for (Expression &formula : formulas)
      formula = at_time(formula, Expression::field(0));
    for (const Expression &part : steep_parts(formulas))
      formulas.push_back(part);
    return formulas;
  }

  std::vector<PointPack> packs;
  FormulaEvaluator evaluator;
};

/// A quarter of each signal's range, or infinity if that is only round-off.
std::vector<Pack> notable_changes(Signals &signals, double end) {
  std::vector<Pack> lowest(signals.at(0).size(), broadcast(HUGE_VAL));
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
    highest[f] = range > 1e-9 * pack_abs(highest[f]) ? range / 4 : broadcast(HUGE_VAL);
  }
  return highest;
}

bool is_uniform(Pack values) {
  return !any_positive(pack_abs(values - values[0]));
}

/// The last time before the jump of a formula that takes one of two values in this interval.
std::optional<double> jump_between(Signals &signals, std::size_t formula, double early,
                                   double late) {
  const double before = signals.at(early)[formula][0];
  const double change = std::abs(signals.at(late)[formula][0] - before);
  for (unsigned halving = 0; halving < 60; ++halving) {
    const double middle = (early + late) / 2;
    const double value = signals.at(middle)[formula][0];
    // Most are smooth, and the first halving shows it.
    if (value != before && std::abs(value - before) != change)
      return {};
    (value == before ? early : late) = middle;
  }
  return early;
}

} // namespace

double just_after(double time, double end) {
  return time + 1e-13 * end;
}

Schedule::Schedule(const std::vector<Expression> &formulas, const Surface &surface,
                   const std::array<Point, 2> &points, double end)
    : end(end), is_empty(formulas.empty()) {
  if (is_empty)
    return;
  Signals signals(formulas, surface, points);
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
      if (std::abs(values[f][0] - before[f][0]) > 1e-6 * notable[f][0] && is_uniform(values[f]) &&
          is_uniform(before[f]))
        if (const auto jump =
                jump_between(signals, f, end * static_cast<double>(i - 1) / n_intervals, time))
          jumps.push_back(*jump < 1e-12 * end ? 0 : *jump);
    }
    if (is_landmark) {
      landmarks.push_back(time);
      at_landmark = values;
    }
    before = values;
  }
  std::sort(jumps.begin(), jumps.end());
}

double Schedule::horizon(double time) const {
  const double after = time + 1e-11 * end;
  const auto landmark = std::upper_bound(landmarks.begin(), landmarks.end(), after);
  const auto jump = std::upper_bound(jumps.begin(), jumps.end(), after);
  const double next_jump = jump != jumps.end() && *jump < (1 - 1e-11) * end ? *jump : end;
  // A step may pass one landmark, so that these seldom decide its length.
  const double limit = landmarks.end() - landmark > 1 ? landmark[1] : end;
  return limit < next_jump - 2 * end / n_intervals ? limit : next_jump;
}

bool Schedule::is_busy(double from, double to) const {
  const auto count = [&](const std::vector<double> &times) {
    return std::upper_bound(times.begin(), times.end(), to) -
           std::upper_bound(times.begin(), times.end(), from);
  };
  // One jump may show in several formulas, but makes one landmark.
  return count(landmarks) > 3 || (count(landmarks) > 1 && count(jumps) > 1);
}

bool Schedule::jumps_after(double time) const {
  const auto jump = std::lower_bound(jumps.begin(), jumps.end(), time - 1e-14 * end);
  return jump != jumps.end() && *jump <= time + 1e-11 * end;
}

std::vector<double> Schedule::typical_times() const {
  if (is_empty)
    return {0};
  std::vector<double> times{0, end / 2, end};
  const std::size_t n_further = std::min<std::size_t>(6, landmarks.size());
  for (std::size_t i = 0; i < n_further; ++i)
    times.push_back(landmarks[(2 * i + 1) * landmarks.size() / (2 * n_further)]);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

} // namespace surflow
