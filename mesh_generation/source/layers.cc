#include "layers.h"

#include <surflow/geometry/local_shape.h>

#include "boxes.h"
#include "crossings.h"

namespace surflow::meshing {
namespace {

constexpr double samples_per_side = 48;
/// In radians, between the middle of a sheet and the cube's rim.
constexpr double max_tilt = 0.25;
/// The proof takes boxes of half the gap, but none below this: their number grows as 1/side².
constexpr std::int64_t smallest_proof = Grid::extent / 512;

/// Pierces the sheets with nine lines along the direction, which together span the cube.
std::optional<double> sampled_gap(const LevelSet &level_set, const Box &box,
                                  const Point &direction) {
  const double side = longest_side(box);
  const Tangents t(direction);
  const auto pierce = [&](int i, int j) {
    const Point middle = box.center() + 0.7 * side * (double(i) * t.first + double(j) * t.second);
    return find_crossings(level_set, middle - 2 * side * direction, middle + 2 * side * direction,
                          side / samples_per_side);
  };
  const auto gap_after = [](const std::vector<Crossing> &line, std::size_t sheet) {
    return std::abs(dot(line[sheet + 1].point - line[sheet].point, line[sheet].normal));
  };

  const std::vector<Crossing> central = pierce(0, 0);
  if (central.size() < 2)
    return std::nullopt;
  double gap = side;
  double tilt = 0;
  for (int k = 0; k < 9; ++k) {
    const std::vector<Crossing> line = k == 4 ? central : pierce(k % 3 - 1, k / 3 - 1);
    if (line.size() != central.size())
      return std::nullopt;
    for (std::size_t sheet = 0; sheet < line.size(); ++sheet) {
      if (!(std::abs(dot(line[sheet].normal, direction)) > 0.9))
        return std::nullopt;
      tilt = std::max(tilt, norm(line[sheet].normal - central[sheet].normal));
      if (sheet + 1 == line.size())
        break;
      // Sheets that close in on each other may meet between the lines.
      if (std::abs(gap_after(line, sheet) / gap_after(central, sheet) - 1) > 0.4)
        return std::nullopt;
      gap = std::min(gap, gap_after(line, sheet));
    }
    // A chord across the cube lies 3/8 tilt · side off its sheet, and must stay nearest to that.
    if (tilt > max_tilt || tilt * side > 0.5 * gap || gap < 1.5 * side / samples_per_side)
      return std::nullopt;
  }
  return gap;
}

/// Whether the surface nowhere runs along the direction, as it would on a pore or a small piece
/// between the lines.
bool is_transversal(const CubeSampler &sampler, const Cube &cube, const Point &direction,
                    double gap) {
  if (!sampler.may_hold_surface(cube))
    return true;
  const Box box = sampler.grid.box(cube);
  const double side = longest_side(box);
  if (cube.side <= smallest_proof && gap < 3 * side)
    return true;
  if (side < gap) {
    const std::optional<Interval> slope = sampler.level_set.slope_bounds(box, direction);
    if (slope && (slope->lower > 0 || slope->upper < 0))
      return true;
    const SampledCube sampled = sampler.sample({cube})[0];
    if (sampled.is_flat && std::abs(dot(sampled.normal, direction)) > 0.7)
      return !sampler.hides_a_sheet(box, sampled.normal);
    if (side < gap / 16 || cube.side <= 4)
      return false;
  }
  const Cube first{cube.lower, cube.side / 2};
  for (unsigned i = 0; i < 8; ++i)
    if (!is_transversal(sampler, {first.corner(i), first.side}, direction, gap))
      return false;
  return true;
}

} // namespace

std::optional<double> gap_between_layers(const CubeSampler &sampler, const SampledCube &cube) {
  if (!cube.is_finite || !(cube.is_flat || cube.turns_back) || !std::isfinite(norm(cube.normal)))
    return std::nullopt;
  const std::optional<double> gap =
      sampled_gap(sampler.level_set, sampler.grid.box(cube.cube), cube.normal);
  return gap && is_transversal(sampler, cube.cube, cube.normal, *gap) ? gap : std::nullopt;
}

} // namespace surflow::meshing
