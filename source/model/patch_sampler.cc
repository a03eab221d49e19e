#include "patch_sampler.h"

#include <surflow/geometry/local_shape.h>

#include <numeric>

namespace surflow {

namespace {

constexpr unsigned points_per_side = 4;
constexpr unsigned n_points = points_per_side * points_per_side;

/// The solver reports a value that is not finite, if it meets one.
double or_zero(double value) {
  return std::isfinite(value) ? value : 0;
}

} // namespace

PatchSampler::PatchSampler(const Coefficient &function, const Surface &surface, KnownPatches &known)
    : function(function), surface(surface), known(known),
      parts(steep_parts(function.origin().formulas)),
      part_values(formula_coefficient(steep_parts(function.origin().formulas), surface, {})),
      rule(gauss_rule(points_per_side)) {}

KnownPatches::Samples PatchSampler::measured(const QuadMap &quad) const {
  std::vector<Point> flat;
  for (const double t : rule.points)
    for (const double s : rule.points)
      flat.push_back(quad.at(s, t));
  for (const Point &corner : quad.corners())
    flat.push_back(corner);
  std::vector<Point> points = flat;
  project_to_surface(surface, points);

  KnownPatches::Samples patch{};
  const Point *ends = &points[n_points];
  patch.size = longest_edge_of({ends[0], ends[1], ends[2], ends[3]});
  const double bulge =
      std::min(0.1, (quad.is_bent() ? 0.02 : 0) + 0.1 * patch.size * surface.max_curvature) *
      patch.size;
  patch.box = box_around(points, bulge);

  points.resize(n_points);
  std::copy(points.begin(), points.end(), patch.points.begin());
  const std::vector<LocalShape> shapes = local_shapes(*surface.geometry, points);
  for (unsigned q = 0; q < n_points; ++q) {
    // At the distance d from the surface, areas are larger by 1 + d tr H + d² K.
    const LocalShape &shape = shapes[q];
    const double d = dot(flat[q] - points[q], shape.normal);
    const unsigned i = q % points_per_side;
    const unsigned j = q / points_per_side;
    patch.weights[q] =
        rule.weights[i] * rule.weights[j] *
        std::abs(dot(quad.area_vector(rule.points[i], rule.points[j]), shape.normal) /
                 (1 + d * (shape.weingarten_trace + d * shape.gaussian)));
  }
  return patch;
}

KnownPatches::Samples PatchSampler::samples_of(const QuadMap &quad) const {
  const std::array<double, 3> middle = quad.at(0.5, 0.5).entries;
  if (const auto found = known.by_middle.find(middle); found != known.by_middle.end())
    return found->second;
  // The largest come first, and all surveys have those.
  constexpr std::size_t most_kept = 8000;
  const KnownPatches::Samples samples = measured(quad);
  if (known.by_middle.size() < most_kept)
    known.by_middle.emplace(middle, samples);
  return samples;
}

std::vector<Interval> PatchSampler::bounds_on(const Patch &patch, const Point *points) const {
  std::array<double, std::size_t{n_derivatives(1)} * n_points> level{};
  Box gradient{};
  if (parts.level_set_order()) {
    surface.geometry->evaluate(points, n_points, 1, level.data());
    std::vector<Point> samples(n_points);
    for (unsigned q = 0; q < n_points; ++q)
      samples[q] = {level[n_points + q], level[2 * n_points + q], level[3 * n_points + q]};
    // ∇φ is smooth on a patch, so it goes little beyond its samples.
    gradient = box_around(samples, 0.1 * box_around(samples).diameter());
  }
  return parts.bounds(patch.box, &gradient);
}

void PatchSampler::add_patches(const QuadMap *first, const QuadMap *end,
                               std::vector<Patch> &patches) const {
  std::vector<Point> points;
  std::vector<double> weights;
  const std::size_t n_before = patches.size();
  for (const QuadMap *quad = first; quad != end; ++quad) {
    const KnownPatches::Samples samples = samples_of(*quad);
    patches.push_back({*quad, samples.box, samples.size,
                       std::accumulate(samples.weights.begin(), samples.weights.end(), 0.0)});
    points.insert(points.end(), samples.points.begin(), samples.points.end());
    weights.insert(weights.end(), samples.weights.begin(), samples.weights.end());
  }
  PointGroup group;
  group.position = pack_points(points);
  group.weight.resize(group.position.size());
  const std::vector<Pack> values = function.evaluate_unchecked(group);
  std::vector<Pack> of_parts = part_values.evaluate_unchecked(group);

  for (std::size_t start = 0; start < points.size(); start += n_points) {
    Patch &patch = patches[n_before + start / n_points];
    for (std::size_t q = start; q < start + n_points; ++q) {
      Point value{};
      for (std::size_t c = 0; c < function.n_components(); ++c)
        value[c] = or_zero(scalars(&values[c * group.size()])[q]);
      patch.moments.add(surface.box, points[q], weights[q], value);
    }
    patch.bounds = bounds_on(patch, &points[start]);
    for (std::size_t part = 0; part < parts.n_outputs(); ++part) {
      double *samples = scalars(&of_parts[part * group.size()]) + start;
      std::transform(samples, samples + n_points, samples, or_zero);
      const auto [lowest, highest] = std::minmax_element(samples, samples + n_points);
      patch.seen.push_back({*lowest, *highest});
    }
  }
}

std::vector<Patch> PatchSampler::sample(const std::vector<QuadMap> &quads) const {
  constexpr std::size_t at_once = 64;
  std::vector<Patch> patches;
  patches.reserve(quads.size());
  for (std::size_t first = 0; first < quads.size(); first += at_once)
    add_patches(&quads[first], quads.data() + std::min(first + at_once, quads.size()), patches);
  return patches;
}

} // namespace surflow
