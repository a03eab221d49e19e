#include "cube_sampler.h"

#include "boxes.h"

namespace surflow::meshing {

std::vector<SampledCube> CubeSampler::refine(const std::vector<SampledCube> &parents,
                                             std::vector<Cube> &leaves) const {
  std::vector<SampledCube> open;
  std::vector<Cube> children;
  for (const SampledCube &parent : parents) {
    children.clear();
    const Cube first{parent.cube.lower, parent.cube.side / 2};
    for (unsigned i = 0; i < 8; ++i)
      if (const Cube child{first.corner(i), first.side}; may_hold_surface(child))
        children.push_back(child);
    for (const SampledCube &child : sample(children))
      if (child.is_flat && !hides_a_sheet(grid.box(child.cube), child.normal))
        leaves.push_back(child.cube);
      else
        open.push_back(child);
  }
  return open;
}

bool CubeSampler::may_hold_surface(const Cube &cube) const {
  Box box = grid.box(cube);
  for (unsigned axis = 0; domain && axis < 3; ++axis) {
    box.lower[axis] = std::max(box.lower[axis], domain->lower[axis]);
    box.upper[axis] = std::min(box.upper[axis], domain->upper[axis]);
    if (box.lower[axis] > box.upper[axis])
      return false;
  }
  return level_set.may_vanish(box);
}

std::vector<SampledCube> CubeSampler::sample(const std::vector<Cube> &cubes) const {
  constexpr std::size_t per_cube = 9;
  const std::size_t n = per_cube * cubes.size();
  if (n == 0)
    return {};
  std::array<Point, 8 * per_cube> points{};
  std::array<double, 8 * per_cube * n_derivatives(1)> d{};
  for (std::size_t c = 0; c < cubes.size(); ++c) {
    const Box box = grid.box(cubes[c]);
    points[per_cube * c] = box.center();
    for (unsigned i = 0; i < 8; ++i)
      points[per_cube * c + 1 + i] = corner(box, i);
  }
  level_set.evaluate(points.data(), n, 1, d.data());

  std::vector<SampledCube> result(cubes.size());
  for (std::size_t i = 0; i < n; ++i) {
    SampledCube &s = result[i / per_cube];
    const Point normal = normalized({d[n + i], d[2 * n + i], d[3 * n + i]});
    if (i % per_cube == 0)
      s = {cubes[i / per_cube], normal};
    const double at_center = d[i - i % per_cube];
    s.smallest_value = std::min(s.smallest_value, std::abs(d[i]));
    s.changes_sign |= (d[i] < 0 && at_center > 0) || (d[i] > 0 && at_center < 0);
    s.largest_value = std::max(s.largest_value, std::abs(d[i]));
    s.is_finite &= std::isfinite(d[i]);
    s.is_flat &= s.is_finite && dot(normal, s.normal) > min_cosine;
    s.turns_back |= dot(normal, s.normal) < -0.5;
  }
  return result;
}

// Samples can miss a small piece. There is none if φ rises along the normal wherever it may
// vanish. Where intervals cannot prove that, this looks for a point at which it does not.
bool CubeSampler::hides_a_sheet(const Box &box, const Point &normal) const {
  constexpr std::size_t width = 6;
  const auto is_proven = [&](const Box &part) {
    const std::optional<Interval> slope = level_set.slope_bounds(part, normal);
    return !slope || slope->lower > 0;
  };
  if (is_proven(box))
    return false;

  std::vector<std::pair<double, Box>> doubtful{{0, box}};
  for (unsigned depth = 0; depth < 20 && !doubtful.empty(); ++depth) {
    std::vector<Box> parts;
    for (const auto &entry : doubtful)
      append_halves(entry.second, parts);
    doubtful.clear();
    for (const Box &part : parts) {
      if (!level_set.may_vanish(part) || is_proven(part))
        continue;
      const Point center = part.center();
      std::array<double, n_derivatives(1)> d{};
      level_set.evaluate(&center, 1, 1, d.data());
      const double cosine = dot(normal, normalized({d[1], d[2], d[3]}));
      if (cosine < 0.5 || !std::isfinite(d[0]))
        return true;
      doubtful.emplace_back(std::isfinite(cosine) ? cosine : 1, part);
    }
    std::stable_sort(doubtful.begin(), doubtful.end(),
                     [](const auto &a, const auto &b) { return a.first < b.first; });
    doubtful.resize(std::min(doubtful.size(), width));
  }
  return false;
}

} // namespace surflow::meshing
