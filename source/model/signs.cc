#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/model/signs.h>

#include "patch_sampler.h"

#include <queue>

namespace surflow {

namespace {

[[noreturn]] void refuse(const Coefficient &coefficient, Sign sign, double value,
                         const Point &place) {
  throw InputError(coefficient.origin().entry,
                   concat(coefficient.origin().name, " is ", value,
                          coefficient.constant() ? " everywhere" : " at " + to_string(place),
                          sign == Sign::positive ? ". It must be above 0 on the whole surface."
                                                 : ". It must not be negative anywhere."));
}

/// A quad, with the function's value at the closest point to its middle.
struct Candidate {
  QuadMap quad;
  Point middle;
  double value;
  double size;

  /// The lowest comes first in a queue.
  bool operator<(const Candidate &other) const { return value > other.value; }
};

/// Splits the quad with the lowest value, among those whose bounds allow a fault.
class LowestSearch {
public:
  LowestSearch(const Coefficient &function, const Surface &surface)
      : function(function), surface(surface), bounds(function.origin().formulas) {}

  void add(const QuadMap &quad) {
    const std::array<Point, 4> corners = quad.corners();
    std::vector<Point> points(corners.begin(), corners.end());
    points.push_back(quad.at(0.5, 0.5));
    project_to_surface(surface, points);
    PointGroup group;
    group.position = pack_points({points.back()});
    group.weight.resize(1);
    const Candidate candidate{quad, points.back(), function.evaluate(group)[0][0],
                              quad.longest_edge()};
    highest = std::max(highest, candidate.value);
    if (candidate.value < lowest.value)
      lowest = candidate;
    const double bulge = std::min(0.2, candidate.size * surface.max_curvature) * candidate.size;
    if (!(bounds.bounds(box_around(points, bulge))[0].lower > 0) &&
        candidate.size > 1e-8 * surface.size())
      open.push(candidate);
  }

  void run() {
    constexpr unsigned most_splits = 1000;
    for (unsigned n = 0; n < most_splits && !open.empty(); ++n) {
      const QuadMap quad = open.top().quad;
      open.pop();
      for (const QuadMap &quarter : quad.quarters())
        add(quarter);
    }
  }

  Candidate lowest{{}, {}, HUGE_VAL, 0};
  double highest = 0;

private:
  const Coefficient &function;
  const Surface &surface;
  Program bounds;
  std::priority_queue<Candidate> open;
};

} // namespace

void check_sign(const Coefficient &coefficient, Sign sign, const Surface &surface,
                const QuadMesh &coarse) {
  if (const std::optional<double> &value = coefficient.constant()) {
    if (*value < 0 || (*value == 0 && sign == Sign::positive))
      refuse(coefficient, sign, *value, {});
    return;
  }
  LowestSearch search(coefficient, surface);
  for (const QuadMap &quad : quad_maps(coarse, surface))
    search.add(quad);
  search.run();
  const double lowest = search.lowest.value;
  if (lowest < -1e-9 * search.highest)
    refuse(coefficient, sign, lowest, search.lowest.middle);
  // The search ends just beside a zero.
  if (sign == Sign::positive && lowest <= 1e-13 * search.highest)
    refuse(coefficient, sign, 0, search.lowest.middle);
}

Statistics checked_statistics(const Discretization &discretization, const Coefficient &coefficient,
                              Sign sign, const std::optional<Rule> &rule) {
  Statistics statistics(discretization, coefficient, rule);
  if (sign == Sign::positive ? statistics.lowest <= 0
                             : statistics.lowest < -0.01 * std::abs(statistics.highest))
    refuse(coefficient, sign, statistics.lowest, statistics.lowest_place);
  return statistics;
}

} // namespace surflow
