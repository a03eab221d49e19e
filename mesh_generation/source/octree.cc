#include "octree.h"

#include <surflow/geometry/local_shape.h>

#include "boxes.h"
#include "faults.h"

#include <limits>

namespace surflow::meshing {
namespace {

constexpr std::size_t max_cubes = 2'000'000;
/// With so many unresolved cubes on a level, the cause may be a singular line or sheet.
constexpr std::size_t suspicious_count = 3000;
constexpr std::size_t probe_width = 256;

/// A cube, with what φ does at its corners and centre.
struct SampledCube {
  Cube cube;
  Point normal{};
  double smallest_value = std::numeric_limits<double>::infinity();
  bool changes_sign = false;
  bool is_finite = true;
  bool is_flat = true;
};

class Subdivision {
public:
  Subdivision(const LevelSet &level_set, const Grid &grid, const std::optional<Box> &domain,
              double max_angle)
      : level_set(level_set), grid(grid), domain(domain), min_cosine(std::cos(max_angle)) {}

  std::vector<Cube> run(const Log &log) const {
    std::vector<Cube> leaves;
    std::vector<SampledCube> open{{Cube{{}, Grid::extent}}};
    while (!open.empty()) {
      if (open.size() > suspicious_count || is_smallest(open.front().cube)) {
        refuse_singularity(open);
        drop_singularities_off_surface(open);
      }
      if (leaves.size() + 4 * open.size() > max_cubes)
        throw level_set_error("The surface has details too fine to resolve, as near ",
                              place(open[open.size() / 2].cube),
                              ". Widen thin gaps and round sharp edges. If it has none, set a "
                              "tight Bounding box.");
      open = refine(open, leaves);
      log.progress(concat("Finding the surface: ", leaves.size(), " cubes"));
    }
    return leaves;
  }

private:
  /// Appends the resolved children to the leaves, and returns the others.
  std::vector<SampledCube> refine(const std::vector<SampledCube> &parents,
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

  bool may_hold_surface(const Cube &cube) const {
    Box box = grid.box(cube);
    for (unsigned axis = 0; domain && axis < 3; ++axis) {
      box.lower[axis] = std::max(box.lower[axis], domain->lower[axis]);
      box.upper[axis] = std::min(box.upper[axis], domain->upper[axis]);
      if (box.lower[axis] > box.upper[axis])
        return false;
    }
    return level_set.may_vanish(box);
  }

  /// Takes at most eight cubes.
  std::vector<SampledCube> sample(const std::vector<Cube> &cubes) const {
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
      s.is_finite &= std::isfinite(d[i]);
      s.is_flat &= std::isfinite(d[i]) && dot(normal, s.normal) > min_cosine;
    }
    return result;
  }

  /// Samples can miss a small piece. There is none if φ rises along the normal wherever it may
  /// vanish. Where intervals cannot prove that, this looks for a point at which it does not.
  bool hides_a_sheet(const Box &box, const Point &normal) const {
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

  bool is_smallest(const Cube &cube) const {
    const double round_off = 1e-13 * (norm(grid.origin) + grid.spacing * Grid::extent);
    return cube.side <= 4 || grid.spacing * double(cube.side) < round_off;
  }

  std::string place(const Cube &cube) const {
    return location(grid.box(cube).center(), 1e-6 * grid.spacing * Grid::extent);
  }

  /// Follows the likeliest cubes down to the smallest size, and throws if the surface is in them.
  void refuse_singularity(std::vector<SampledCube> open) const {
    const auto rank = [](const SampledCube &s) {
      return std::make_pair(!s.changes_sign, s.smallest_value);
    };
    while (!open.empty()) {
      std::stable_sort(open.begin(), open.end(),
                       [&](const auto &a, const auto &b) { return rank(a) < rank(b); });
      open.resize(std::min(open.size(), probe_width));
      if (is_smallest(open.front().cube))
        break;
      std::vector<Cube> leaves;
      open = refine(open, leaves);
    }

    for (const SampledCube &s : open)
      if (!s.is_finite && (s.changes_sign || tends_to_zero(s)))
        throw level_set_error("The level set is not finite at ", place(s.cube),
                              ", right beside the surface. It must be defined on both sides: "
                              "remove the root, logarithm or division that fails there.");
    for (const SampledCube &s : open)
      if (s.changes_sign && !tends_to_zero(s))
        throw level_set_error("The level set jumps from one sign to the other at ", place(s.cube),
                              ". It must pass through zero smoothly: remove the jump or pole.");
      else if (s.changes_sign)
        throw not_smooth(place(s.cube));
    for (const SampledCube &s : open)
      if (tends_to_zero(s))
        throw level_set_error("The level set touches zero at ", place(s.cube),
                              " without changing sign, so its gradient vanishes there. It must be "
                              "negative on one side and positive on the other: if it is a square "
                              "or an absolute value, use what is inside.");
  }

  bool tends_to_zero(const SampledCube &s) const {
    const Box box = grid.box(s.cube);
    std::vector<Point> around;
    for (unsigned i = 0; i < 8; ++i)
      around.push_back(corner(widened(box, 1e6 * longest_side(box)), i));
    const std::vector<double> phi = values(level_set, around);
    return std::any_of(phi.begin(), phi.end(),
                       [&](double value) { return s.smallest_value <= 0.05 * std::abs(value); });
  }

  /// Intervals exclude nothing along a line or sheet on which the formula is singular.
  void drop_singularities_off_surface(std::vector<SampledCube> &open) const {
    if (is_smallest(open.front().cube)) {
      open.clear();
      return;
    }
    const auto singular = std::stable_partition(open.begin(), open.end(), [&](const auto &s) {
      if (s.changes_sign)
        return true;
      const std::optional<Interval> slope = level_set.slope_bounds(grid.box(s.cube), {1, 1, 1});
      return s.is_finite && (!slope || std::isfinite(slope->upper - slope->lower));
    });
    if (std::size_t(open.end() - singular) > suspicious_count / 2)
      open.erase(singular, open.end());
  }

  const LevelSet &level_set;
  const Grid &grid;
  std::optional<Box> domain;
  double min_cosine;
};

} // namespace

Grid::Grid(const Box &box, unsigned attempt) {
  const double side = (1.0731 + 0.1173 * attempt) * longest_side(box);
  origin = box.center() - side * Point{0.51237, 0.48391, 0.50719};
  spacing = side / extent;
}

std::vector<Cube> cover_surface(const LevelSet &level_set, const Grid &grid,
                                const std::optional<Box> &domain, double max_angle,
                                const Log &log) {
  return Subdivision(level_set, grid, domain, max_angle).run(log);
}

} // namespace surflow::meshing
