#include <surflow/evolution/steep_changes.h>
#include <surflow/formula/integrals.h>

#include <algorithm>
#include <cmath>

namespace surflow {

namespace {

/// Returns the bounds of a part between two values of a parameter.
using Enclosure = std::function<Interval(double, double)>;

/// Returns how far the first interval sticks out of the second.
double overhang(const Interval &inner, const Interval &outer) {
  return std::max(outer.lower - inner.lower, inner.upper - outer.upper);
}

double distance_between(const Interval &first, const Interval &second) {
  return std::max(overhang(first, second), overhang(second, first));
}

/// Returns a parameter between 0 and 1 at which a part sticks out of an interval by over so much.
std::optional<double> witness_of_peak(const Enclosure &bounds, const Interval &usual,
                                      double height) {
  constexpr unsigned n_halvings = 50;
  double from = 0;
  double to = 1;
  for (unsigned n = 0; n < n_halvings && overhang(bounds(from, to), usual) > height; ++n) {
    const double middle = (from + to) / 2;
    if (overhang(bounds(middle, middle), usual) > height)
      return middle;
    (overhang(bounds(from, middle), usual) > height ? to : from) = middle;
  }
  return {};
}

/// Returns where a part is half way from its value at 0 to that at 1.
double place_of_switch(const Enclosure &bounds) {
  constexpr unsigned n_halvings = 50;
  const Interval first = bounds(0, 0);
  const Interval last = bounds(1, 1);
  double from = 0;
  double to = 1;
  for (unsigned n = 0; n < n_halvings; ++n) {
    const double middle = (from + to) / 2;
    const Interval value = bounds(middle, middle);
    (distance_between(value, first) < distance_between(value, last) ? from : to) = middle;
  }
  return to;
}

} // namespace

SteepChanges changes_in_time(const Expression &part, const Box &box, double end) {
  const Program program({part});
  const auto bounds = [&](double from, double to) {
    return program.bounds(box, nullptr, {{from, to}})[0];
  };
  const Interval whole = bounds(0, end);
  const double notable = (whole.upper - whole.lower) / 4;
  if (!std::isfinite(notable) || notable <= 0)
    return {};

  // Bounds that never get tight, as those of sin(t) - sin(t), would be halved for ever.
  constexpr unsigned most_intervals = 1'000'000;
  constexpr double rounding_of_time = 4e-16;
  constexpr double earliest = 1e-200;
  SteepChanges changes;
  Interval at_landmark = bounds(0, 0);
  double from = 0;
  std::vector<double> ends{end};
  for (unsigned n = 0; !ends.empty(); ++n) {
    if (n == most_intervals)
      return {};
    const double to = ends.back();
    const Interval within = bounds(from, to);
    const Interval at_end = bounds(to, to);
    if (overhang(within, at_landmark) > notable ||
        distance_between(at_end, at_landmark) > notable) {
      const bool is_tight = overhang(within, at_end) < notable / 4 &&
                            distance_between(bounds(from, from), at_end) < notable / 4;
      if (!is_tight && to - from > rounding_of_time * to && to > earliest) {
        ends.push_back((from + to) / 2);
        continue;
      }
      if (is_tight)
        changes.landmarks.push_back(to);
      else if (distance_between(at_end, at_landmark) > notable)
        changes.jumps.push_back(from);
      at_landmark = at_end;
    }
    from = to;
    ends.pop_back();
  }
  return changes;
}

SpeciesWindows::SpeciesWindows(const Scenario &scenario, const Surface &surface)
    : box(surface.box) {
  const Equations &equations = scenario.equations;
  std::vector<Expression> formulas = equations.given_for_flow;
  formulas.insert(formulas.end(), equations.given_for_species.begin(),
                  equations.given_for_species.end());
  const unsigned n_species = equations.species.size();
  const auto is_value_of_species = [&](unsigned row) {
    return row % rows_per_variable == 0 && row >= row_of(variable::species) &&
           row < row_of(variable::species + n_species);
  };
  // An integral lies within the bounds of its integrand times the area.
  formulas = with_integrals(
      formulas, [&](const Expression &integrand) { return surface.area() * integrand; });
  // Nothing is known of a field beyond the ranges.
  const auto field_of_row = [&](unsigned row) {
    return Expression::field(
        1 + (is_value_of_species(row) ? row / rows_per_variable - variable::species : n_species));
  };
  for (const Expression &formula : formulas) {
    const std::set<unsigned> rows = rows_in({formula});
    if (std::any_of(rows.begin(), rows.end(), is_value_of_species))
      for (const Expression &part :
           steep_parts(with_rows({at_time(formula, Expression::field(0))}, field_of_row)))
        parts.emplace_back(std::vector{part});
  }
}

std::optional<double> SpeciesWindows::passed_at(const Ranges &from, const Ranges &to) const {
  const auto ranges_at = [&](std::size_t i, double share) {
    return Interval{from[i].lower + share * (to[i].lower - from[i].lower),
                    from[i].upper + share * (to[i].upper - from[i].upper)};
  };
  std::vector<double> switches;
  for (const Program &part : parts) {
    const Enclosure bounds = [&](double first, double last) {
      Ranges hull;
      for (std::size_t i = 0; i < from.size(); ++i)
        hull.push_back({std::min(ranges_at(i, first).lower, ranges_at(i, last).lower),
                        std::max(ranges_at(i, first).upper, ranges_at(i, last).upper)});
      return part.bounds(box, nullptr, hull)[0];
    };
    const Interval whole = bounds(0, 1);
    const double notable = std::max(std::abs(whole.lower), std::abs(whole.upper)) / 2;
    if (!std::isfinite(notable))
      continue;
    const Interval first = bounds(0, 0);
    const Interval last = bounds(1, 1);
    if (const std::optional<double> peak = witness_of_peak(
            bounds, {std::min(first.lower, last.lower), std::max(first.upper, last.upper)},
            notable))
      return peak;
    if (std::max(first.lower - last.upper, last.lower - first.upper) > notable)
      switches.push_back(place_of_switch(bounds));
  }
  // Several formulas may share one switch.
  constexpr double same_place = 1e-12;
  std::sort(switches.begin(), switches.end());
  for (const double later : switches)
    if (later > switches[0] + same_place)
      return (switches[0] + later) / 2;
  return {};
}

} // namespace surflow
