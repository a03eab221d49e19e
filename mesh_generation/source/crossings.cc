#include "crossings.h"

#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/surface.h>

namespace surflow::meshing {

std::vector<Point> locate_zeros(const LevelSet &level_set, const std::vector<Bracket> &brackets,
                                unsigned n_steps) {
  std::vector<Point> points;
  points.reserve(brackets.size());
  for (const auto &[negative_end, other_end] : brackets)
    points.push_back(0.5 * (negative_end + other_end));
  double shift = 0.25;
  for (unsigned step = 0; step < n_steps; ++step, shift /= 2) {
    const std::vector<double> phi = values(level_set, points);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] +=
          (phi[i] < 0 ? shift : -shift) * (brackets[i].other_end - brackets[i].negative_end);
  }
  return points;
}

std::vector<Crossing> find_crossings(const LevelSet &level_set, const Point &a, const Point &b,
                                     double spacing) {
  const auto n = static_cast<std::size_t>(norm(b - a) / spacing) + 1;
  const Point step = 1 / double(n) * (b - a);
  std::vector<Point> samples(n + 1, b);
  for (std::size_t i = 0; i < n; ++i)
    samples[i] = a + double(i) * step;
  const std::vector<double> phi = values(level_set, samples);

  std::vector<Bracket> brackets;
  for (std::size_t i = 0; i < n; ++i)
    if ((phi[i] < 0) != (phi[i + 1] < 0))
      brackets.push_back(phi[i] < 0 ? Bracket{samples[i], samples[i + 1]}
                                    : Bracket{samples[i + 1], samples[i]});
  if (brackets.empty())
    return {};
  const std::vector<Point> points = locate_zeros(level_set, brackets, 6);

  std::vector<Crossing> crossings;
  for (const Point &normal : normals(level_set, points))
    crossings.push_back({points[crossings.size()], normal});
  return crossings;
}

std::vector<Crossing> without_dips(const std::vector<Crossing> &crossings) {
  std::vector<Crossing> kept;
  for (const Crossing &crossing : crossings)
    if (!kept.empty() && dot(kept.back().normal, crossing.normal) > 0)
      kept.pop_back();
    else
      kept.push_back(crossing);
  return kept;
}

} // namespace surflow::meshing
