#include "cuts.h"

#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/surface.h>

#include "boxes.h"
#include "faults.h"

namespace surflow::meshing {
namespace {

/// A box that holds what the cuts leave of space, with a margin, as far as slabs along the axes
/// tell.
Box kept_box(const std::vector<Cut> &cuts) {
  constexpr double far = 1e16;
  Box kept = widened(Box{}, far);
  for (unsigned axis = 0; axis < 3; ++axis) {
    for (const bool is_upper : {false, true}) {
      double &end = (is_upper ? kept.upper : kept.lower)[axis];
      double inner = (is_upper ? kept.lower : kept.upper)[axis];
      for (unsigned halving = 0; halving < 110; ++halving) {
        Box slab = kept;
        const double middle = (is_upper ? slab.lower : slab.upper)[axis] = (inner + end) / 2;
        const bool is_removed =
            std::any_of(cuts.begin(), cuts.end(), [&](auto &cut) { return cut.removes(slab); });
        (is_removed ? end : inner) = middle;
      }
    }
    const double margin = (kept.upper[axis] - kept.lower[axis]) / 2;
    kept.lower[axis] -= margin;
    kept.upper[axis] += margin;
  }
  return kept;
}

class TrimmedLevelSet final : public LevelSet {
public:
  TrimmedLevelSet(std::shared_ptr<const LevelSet> whole, std::vector<Cut> cuts)
      : whole(std::move(whole)), cuts(std::move(cuts)), kept(kept_box(this->cuts)) {}

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    whole->evaluate(points, n, order, derivatives);
  }
  bool may_vanish(const Box &box) const override {
    const Box around = widened(box, 0.25 * longest_side(box));
    // Far outside, the level set may overflow.
    Box part = box;
    for (unsigned axis = 0; axis < 3; ++axis) {
      part.lower[axis] = std::max(box.lower[axis], kept.lower[axis]);
      part.upper[axis] = std::min(box.upper[axis], kept.upper[axis]);
    }
    return box.meets(kept) &&
           std::none_of(cuts.begin(), cuts.end(), [&](auto &cut) { return cut.removes(around); }) &&
           whole->may_vanish(part);
  }
  bool is_surely_smooth() const override { return whole->is_surely_smooth(); }
  std::optional<Interval> slope_bounds(const Box &box, const Point &direction) const override {
    return whole->slope_bounds(box, direction);
  }

private:
  std::shared_ptr<const LevelSet> whole;
  std::vector<Cut> cuts;
  Box kept;
};

/// Whether the slope of a cut along the surface is so even at these points that the cut has one
/// rim between them, which is nearly straight.
bool is_even(const Cut &cut, const std::vector<Point> &points, const LevelSet &level_set,
             double tolerance, const std::optional<Box> &to_prove) {
  std::vector<Point> slopes = normals(level_set, points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point gradient = height_of(*cut.function, points[i]).gradient;
    slopes[i] = gradient - dot(gradient, slopes[i]) * slopes[i];
  }
  for (const Point &slope : slopes)
    if (!(norm(slope - slopes.back()) < tolerance * norm(slopes.back())))
      return false;
  // Samples can miss a narrow bump.
  return !to_prove ||
         cut.function->slope_bounds(*to_prove, slopes.back()).value_or(Interval{1, 1}).lower > 0;
}

void refine_for(const std::vector<Cut> &cuts, Sheet &sheet, const LevelSet &level_set,
                const Rims &rims, double size) {
  const std::size_t most_points = sheet.points.size() + 150'000;
  const auto is_too_large = [&](const Triangle &t) {
    const double edge = sheet.longest_edge(t);
    std::vector<Point> points{sheet.points[t[0]], sheet.points[t[1]], sheet.points[t[2]]};
    const Box box = box_around(points, 0.15 * edge);
    std::vector<const Cut *> near;
    for (const Cut &cut : cuts)
      if (cut.function->may_vanish(box))
        near.push_back(&cut);
      else if (values(*cut.function, {points[0]})[0] > 0)
        return false;
    // Where an angle jumps, one cut may remove each side.
    const auto is_far_out = [&](const Point &x) {
      return std::any_of(near.begin(), near.end(), [&](const Cut *cut) {
        const auto [value, gradient] = height_of(*cut->function, x);
        return value > 3 * edge * norm(gradient);
      });
    };
    if (edge < 1e-6 * size ||
        (edge < size / 50 && std::all_of(points.begin(), points.end(), is_far_out)))
      return false;
    points.push_back(1.0 / 3 * (points[0] + points[1] + points[2]));
    for (const Cut *cut : near) {
      // Two rims that come close must not seem to cross.
      if (is_even(*cut, points, level_set, near.size() > 1 ? 0.03 : 0.25,
                  edge > size / 200 ? std::optional(box) : std::nullopt))
        continue;
      if (sheet.points.size() > most_points)
        throw InputError(
            cut->entry, concat("The cut makes no clear rim near ", location(points[0], 1e-6 * size),
                               ". It must be finite, and pass through zero with a slope along the "
                               "surface, as z - 0.8 does on a sphere."));
      return true;
    }
    return false;
  };
  sheet.refine(is_too_large, [&](unsigned a, unsigned b) {
    std::vector<Point> middle{0.5 * (sheet.points[a] + sheet.points[b])};
    if (const unsigned curve = sheet.curve_of(a, b); curve != none)
      return point_on_curve(level_set, rims.curves[curve], middle[0],
                            sheet.points[b] - sheet.points[a])
          .value_or(middle[0]);
    level_set.try_to_project(size, middle);
    return middle[0];
  });
}

/// Applies one cut to triangles that resolve it.
class Clipper {
public:
  Clipper(Sheet &sheet, const Cut &cut, const LevelSet &level_set, double size)
      : sheet(sheet), cut(cut), level_set(level_set), size(size),
        heights(values(*cut.function, sheet.points)) {}

  void run() {
    snap_to_vertices();
    for (const Triangle &triangle : std::exchange(sheet.triangles, {}))
      clip(triangle);
  }

private:
  /// A vertex that the rim all but passes through counts as on it, so that no edge is tiny.
  void snap_to_vertices() {
    std::vector<double> shortest(heights.size(), HUGE_VAL);
    for (const Triangle &t : sheet.triangles)
      for (unsigned i = 0; i < 3; ++i)
        for (const unsigned other : {t[(i + 1) % 3], t[(i + 2) % 3]})
          shortest[t[i]] = std::min(shortest[t[i]], norm(sheet.points[other] - sheet.points[t[i]]));
    for (unsigned v = 0; v < heights.size(); ++v)
      if (shortest[v] < HUGE_VAL && std::abs(heights[v]) < 1e-3 * shortest[v] * slope_at(v))
        heights[v] = 0;
  }

  double slope_at(unsigned v) const {
    const Point gradient = height_of(*cut.function, sheet.points[v]).gradient;
    return norm(cross(gradient, normalized(height_of(level_set, sheet.points[v]).gradient)));
  }

  /// A formula that is undefined far out in what another cut removes does no harm.
  bool is_removed(unsigned v) const { return heights[v] > 0; }

  void clip(const Triangle &t) {
    std::vector<unsigned> kept;
    std::vector<unsigned> ends;
    const auto keep = [&](unsigned v) {
      if (std::count(kept.begin(), kept.end(), v) == 0)
        kept.push_back(v);
    };
    for (unsigned i = 0; i < 3; ++i) {
      const unsigned a = t[i];
      const unsigned b = t[(i + 1) % 3];
      if (!is_removed(a))
        keep(a);
      if (is_removed(a) != is_removed(b))
        keep(ends.emplace_back(is_removed(a) ? crossing(b, a) : crossing(a, b)));
    }
    if (ends.size() == 2 && ends[0] != ends[1])
      sheet.curves.emplace(edge_key(ends[0], ends[1]), cut.curve);
    const auto diagonal = [&](unsigned i) {
      return norm(sheet.points[kept[i]] - sheet.points[kept[i + 2]]);
    };
    if (kept.size() == 4 && diagonal(1) < diagonal(0))
      std::rotate(kept.begin(), kept.begin() + 1, kept.end());
    for (std::size_t i = 2; i < kept.size(); ++i)
      sheet.triangles.push_back({kept[0], kept[i - 1], kept[i]});
  }

  /// By bisection, which ends on the side that is kept. So where an angle jumps, within what the
  /// next cut removes, no sliver stays.
  unsigned crossing(unsigned inside, unsigned outside) {
    if (heights[inside] == 0)
      return inside;
    const auto [entry, is_new] =
        crossings.try_emplace(edge_key(inside, outside), sheet.points.size());
    if (!is_new)
      return entry->second;
    Point kept = sheet.points[inside];
    Point removed = sheet.points[outside];
    for (unsigned halving = 0; halving < 30; ++halving) {
      std::vector<Point> middle{0.5 * (kept + removed)};
      level_set.try_to_project(size, middle);
      (values(*cut.function, middle)[0] > 0 ? removed : kept) = middle[0];
    }
    sheet.points.push_back(kept);
    if (const unsigned curve = sheet.curve_of(inside, outside); curve != none)
      sheet.curves[edge_key(inside, entry->second)] = curve;
    return entry->second;
  }

  Sheet &sheet;
  const Cut &cut;
  const LevelSet &level_set;
  double size;
  std::vector<double> heights;
  std::unordered_map<std::uint64_t, unsigned> crossings;
};

void check_rims(const Sheet &sheet, const std::vector<Cut> &cuts, std::size_t n_curves,
                double size) {
  std::vector<double> lengths(n_curves, 0);
  for (const std::vector<unsigned> &loop : sheet.loops())
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const unsigned next = loop[(i + 1) % loop.size()];
      if (const unsigned curve = sheet.curve_of(loop[i], next); curve != none)
        lengths[curve] += norm(sheet.points[next] - sheet.points[loop[i]]);
    }
  for (const Cut &cut : cuts)
    if (lengths[cut.curve] < 3e-5 * size)
      throw InputError(
          cut.entry,
          concat("This cut makes no rim: it does not pass through zero on the surface",
                 cuts.size() > 1 ? " that the other cuts leave" : "",
                 ". It must be above 0 on the part to remove, and below 0 on the rest."));
}

} // namespace

Cut::Cut(const Expression &formula, const std::string &name, unsigned curve)
    : function(formula_level_set(formula)), bounds({formula}), entry("Boundary " + name + "/Cut"),
      curve(curve) {}

std::shared_ptr<const LevelSet> trimmed_level_set(std::shared_ptr<const LevelSet> level_set,
                                                  std::vector<Cut> cuts) {
  if (cuts.empty())
    return level_set;
  return std::make_shared<TrimmedLevelSet>(std::move(level_set), std::move(cuts));
}

void trim(Sheet &sheet, const std::vector<Cut> &cuts, const LevelSet &level_set, const Rims &rims,
          double size) {
  if (cuts.empty())
    return;
  refine_for(cuts, sheet, level_set, rims, size);
  for (const Cut &cut : cuts) {
    Clipper(sheet, cut, level_set, size).run();
    if (sheet.triangles.empty())
      throw cuts_everything(cut);
  }
  for (const Cut &cut : cuts) {
    const std::vector<double> heights = values(*cut.function, sheet.points);
    for (const Triangle &triangle : sheet.triangles)
      if (std::isnan(heights[triangle[0]]))
        throw InputError(cut.entry, "The formula is not finite at " +
                                        to_string(sheet.points[triangle[0]]) +
                                        ". It must be defined on the whole film.");
  }
  check_rims(sheet, cuts, rims.curves.size(), size);
}

InputError cuts_everything(const Cut &cut) {
  return {cut.entry, "This cut leaves nothing of the surface. It removes the part where it is "
                     "above 0, so its sign may be the wrong way round."};
}

} // namespace surflow::meshing
