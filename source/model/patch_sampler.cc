#include "patch_sampler.h"

#include <surflow/geometry/local_shape.h>

#include <limits>

namespace surflow {

namespace {

constexpr unsigned points_per_side = 4;
constexpr unsigned n_points = points_per_side * points_per_side;

/// The solver reports a value that is not finite, if it meets one.
double or_zero(double value) {
  return std::isfinite(value) ? value : 0;
}

} // namespace

PatchSampler::PatchSampler(const Coefficient &function, const Surface &surface)
    : function(function), surface(surface), parts(steep_parts(function.origin().formulas)),
      part_values(formula_coefficient(steep_parts(function.origin().formulas), surface, {})),
      rule(gauss_rule(points_per_side)) {}

Patch PatchSampler::sample(const QuadMap &quad) const {
  std::vector<Point> flat;
  for (const double t : rule.points)
    for (const double s : rule.points)
      flat.push_back(quad.at(s, t));
  for (const Point &corner : quad.corners())
    flat.push_back(corner);
  std::vector<Point> points = flat;
  project_to_surface(surface, points);

  Patch patch{quad};
  const Point *ends = &points[n_points];
  patch.size = longest_edge_of({ends[0], ends[1], ends[2], ends[3]});
  const double bulge =
      std::min(0.1, (quad.is_bent() ? 0.02 : 0) + 0.1 * patch.size * surface.max_curvature) *
      patch.size;
  patch.box = box_around(points, bulge);

  points.resize(n_points);
  PointGroup group;
  group.position = pack_points(points);
  group.weight.resize(group.position.size());
  const std::vector<Pack> values = function.evaluate_unchecked(group);
  const std::vector<LocalShape> shapes = local_shapes(*surface.level_set, points);
  for (unsigned q = 0; q < n_points; ++q) {
    // At the distance d from the surface, areas are larger by 1 + d tr H + d² K.
    const LocalShape &shape = shapes[q];
    const double d = dot(flat[q] - points[q], shape.normal);
    const unsigned i = q % points_per_side;
    const unsigned j = q / points_per_side;
    const double weight =
        rule.weights[i] * rule.weights[j] *
        std::abs(dot(quad.area_vector(rule.points[i], rule.points[j]), shape.normal) /
                 (1 + d * (shape.weingarten_trace + d * shape.gaussian)));
    Point value{};
    for (unsigned c = 0; c < function.n_components(); ++c)
      value[c] = or_zero(scalars(&values[std::size_t{c} * group.size()])[q]);
    patch.area += weight;
    patch.moments.add(surface.box, points[q], weight, value);
  }
  add_steep_parts(points, group, patch);
  return patch;
}

void PatchSampler::add_steep_parts(const std::vector<Point> &points, const PointGroup &group,
                                   Patch &patch) const {
  std::array<double, std::size_t{n_derivatives(1)} * n_points> level{};
  Box gradient{};
  if (parts.level_set_order()) {
    surface.level_set->evaluate(points.data(), n_points, 1, level.data());
    std::vector<Point> samples(n_points);
    for (unsigned q = 0; q < n_points; ++q)
      samples[q] = {level[n_points + q], level[2 * n_points + q], level[3 * n_points + q]};
    // ∇φ is smooth on a patch, so it goes little beyond its samples.
    gradient = box_around(samples, 0.1 * box_around(samples).diameter());
  }
  patch.bounds = parts.bounds(patch.box, &gradient);

  std::vector<Pack> packs = part_values.evaluate_unchecked(group);
  for (std::size_t part = 0; part < parts.n_outputs(); ++part) {
    double *first = scalars(&packs[part * group.size()]);
    std::transform(first, first + n_points, first, or_zero);
    const auto [lowest, highest] = std::minmax_element(first, first + n_points);
    patch.seen.push_back({*lowest, *highest});
  }
}

std::array<Patch, 4> PatchSampler::quarters(const Patch &patch) const {
  const auto [a, b, c, d] = patch.quad.quarters();
  return {sample(a), sample(b), sample(c), sample(d)};
}

} // namespace surflow
