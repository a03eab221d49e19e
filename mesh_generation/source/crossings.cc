#include "crossings.h"

#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/surface.h>

namespace surflow::meshing {

std::vector<Crossing> find_crossings(const LevelSet &level_set, const Point &a, const Point &b,
                                     double spacing) {
  const auto n = static_cast<std::size_t>(norm(b - a) / spacing) + 1;
  const Point step = 1 / double(n) * (b - a);
  std::vector<Point> samples(n + 1, b);
  for (std::size_t i = 0; i < n; ++i)
    samples[i] = a + double(i) * step;
  const std::vector<double> phi = values(level_set, samples);

  std::vector<Point> points;
  std::vector<bool> starts_negative;
  for (std::size_t i = 0; i < n; ++i)
    if ((phi[i] < 0) != (phi[i + 1] < 0)) {
      points.push_back(samples[i] + 0.5 * step);
      starts_negative.push_back(phi[i] < 0);
    }
  if (points.empty())
    return {};
  double shift = 0.25;
  for (unsigned iteration = 0; iteration < 6; ++iteration, shift /= 2) {
    const std::vector<double> value = values(level_set, points);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] += ((value[i] < 0) == starts_negative[i] ? shift : -shift) * step;
  }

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
