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

  void add(const std::vector<QuadMap> &quads) {
    std::vector<Point> middles;
    middles.reserve(quads.size());
    for (const QuadMap &quad : quads)
      middles.push_back(quad.at(0.5, 0.5));
    project_to_surface(surface, middles);
    PointGroup group;
    group.position = pack_points(middles);
    group.weight.resize(group.position.size());
    const std::vector<Pack> values = function.evaluate(group);
    for (std::size_t i = 0; i < quads.size(); ++i)
      consider({quads[i], middles[i], scalars(values.data())[i], quads[i].longest_edge()});
  }

  void run() {
    // A supplied function has no bounds, so the search only follows its lowest value down.
    const unsigned most_splits = bounds.calls().empty() ? 1000 : 30;
    for (unsigned n = 0; n < most_splits && !open.empty(); ++n) {
      const std::array<QuadMap, 4> quarters = open.top().quad.quarters();
      open.pop();
      add({quarters.begin(), quarters.end()});
    }
  }

  Candidate lowest{{}, {}, HUGE_VAL, 0};
  double highest = 0;

private:
  void consider(const Candidate &candidate) {
    highest = std::max(highest, candidate.value);
    if (candidate.value < lowest.value)
      lowest = candidate;
    const std::array<Point, 4> corners = candidate.quad.corners();
    std::vector<Point> points(corners.begin(), corners.end());
    project_to_surface(surface, points);
    points.push_back(candidate.middle);
    const double bulge = std::min(0.2, candidate.size * surface.max_curvature) * candidate.size;
    if (!(bounds.bounds(box_around(points, bulge))[0].lower > 0) &&
        candidate.size > 1e-8 * surface.size())
      open.push(candidate);
  }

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
  search.add(quad_maps(coarse, surface));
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
