#include "comparison.h"

#include "image_filters.h"
#include "signed_distance.h"

#include <algorithm>
#include <limits>
#include <optional>

namespace surflow::surface_files {
namespace {

/// Weights of one third at these points integrate quadratics exactly.
Triangle quadrature_points(const Triangle &t) {
  const Point center = (1.0 / 3) * (t[0] + t[1] + t[2]);
  return {0.5 * (center + t[0]), 0.5 * (center + t[1]), 0.5 * (center + t[2])};
}

/// Finds the area and least slope from a contour near the zero set. A patch at the distance d,
/// tilted by θ, projects to cos θ (1 - d · div n) times its area.
void measure_zero_set(const Smoothed &smoothed, const Mesh &contour, Comparison &result) {
  double area = 0;
  contour.for_each_triangle([&](const Triangle &triangle) {
    for (const Point &point : quadrature_points(triangle)) {
      std::array<double, n_derivatives(2)> jet{};
      smoothed.spline.evaluate<2>(point, jet.data());
      const auto [value, x, y, z, xx, xy, xz, yy, yz, zz] = jet;
      const double slope = norm({x, y, z}) + 1e-12;
      const Point n = (1 / slope) * Point{x, y, z};
      const double along_n = dot(n, Point{dot(n, Point{xx, xy, xz}), dot(n, Point{xy, yy, yz}),
                                          dot(n, Point{xz, yz, zz})});
      const double stretch = value * (xx + yy + zz - along_n) / (slope * slope);
      area += dot(area_vector(triangle), n) * (1 - std::clamp(stretch, -0.5, 0.5)) / 3;
      // The slope where a parabola along the normal reaches zero.
      const double at_zero = std::sqrt(std::max(0.0, slope * slope - 2 * value * along_n));
      result.min_slope = std::min(result.min_slope, at_zero);
      if (at_zero < safe_slope)
        result.flat_spots.push_back(smoothed.frame.to_space(point));
    }
  });
  result.area = area * smoothed.frame.spacing * smoothed.frame.spacing;
}

struct Foot {
  double distance = 0;
  Point normal{};
  Point position{};
  double slope = 0;
};

/// Follows the gradient to the zero set by Newton's method, in steps of at most one cell.
std::optional<Foot> descend(const Spline &spline, const Point &start) {
  Point point = start;
  for (int i = 0; i < 20; ++i) {
    std::array<double, 4> jet{};
    spline.evaluate<1>(point, jet.data());
    const double slope = norm({jet[1], jet[2], jet[3]}) + 1e-12;
    const Point normal = (1 / slope) * Point{jet[1], jet[2], jet[3]};
    const double step = std::clamp(jet[0] / slope, -1.0, 1.0);
    point -= step * normal;
    if (std::abs(step) < 0.02)
      return Foot{norm(point - start), normal, point, slope};
  }
  return std::nullopt;
}

/// For a part of the input that smoothing removed: the nearest of a thousand contour vertices.
Foot search(const Mesh &contour, const Point &point) {
  Foot best{std::numeric_limits<double>::max(), {}};
  for (std::size_t v = 0; v < contour.vertices.size(); v += 1 + contour.vertices.size() / 1000)
    if (const Point offset = point - contour.vertices[v]; norm(offset) < best.distance)
      best = {norm(offset), normalized(offset)};
  return best;
}

double share_of_rim(const Smoothed &smoothed, const Mesh &input) {
  double before = 0;
  double after = 0;
  for (const auto &[from, to] : input.open_edges()) {
    const Point start = smoothed.frame.to_grid(input.vertices[from]);
    const Point edge = smoothed.frame.to_grid(input.vertices[to]) - start;
    const auto foot = [&](double share) {
      return descend(smoothed.spline, start + share * edge).value_or(Foot{0, {}, start}).position;
    };
    before += norm(edge);
    const double n_parts = std::ceil(norm(edge));
    for (int part = 0; part < n_parts; ++part)
      after += norm(foot((part + 1) / n_parts) - foot(part / n_parts));
  }
  return after / before;
}

/// The zero set of an open mesh goes on beyond its rims, so the mesh's image on it stands in.
Mesh image_on_zero_set(const Smoothed &smoothed, const Mesh &input, Comparison &result) {
  Mesh image{{}, {}, input.pieces};
  result.share_of_rim = share_of_rim(smoothed, input);
  for (const Triangle &triangle : small_triangles(input, smoothed.length)) {
    for (const Point &corner : triangle) {
      const Point start = smoothed.frame.to_grid(corner);
      const Foot foot = descend(smoothed.spline, start).value_or(Foot{0, {}, start, 0});
      image.vertices.push_back(foot.position);
      result.min_slope = std::min(result.min_slope, foot.slope);
    }
    const unsigned end = image.vertices.size();
    image.faces.push_back({{end - 3, end - 2, end - 1}, 3});
  }
  return image;
}

} // namespace

Comparison compare(const Smoothed &smoothed, const Mesh &input, const Tolerance &tolerance) {
  const Frame &frame = smoothed.frame;
  Comparison result;
  Mesh zero_set = input.is_open() ? image_on_zero_set(smoothed, input, result)
                                  : contour(smoothed.spline.values_at_nodes());
  if (zero_set.faces.empty())
    return result;
  if (!input.is_open())
    keep_shells(zero_set, shells_of(zero_set));
  result.pieces = zero_set.pieces;
  measure_zero_set(smoothed, zero_set, result);
  const Box box = box_around(zero_set.vertices);
  result.box = {frame.to_space(box.lower), frame.to_space(box.upper)};

  double mean_square = 0;
  const auto measure = [&](const Point &point, double share) {
    const std::optional<Foot> found = descend(smoothed.spline, frame.to_grid(point));
    const Foot foot = found ? *found : search(zero_set, frame.to_grid(point));
    const double distance = foot.distance * frame.spacing;
    if (distance > result.max_distance) {
      result.max_distance = distance;
      result.farthest_point = point;
    }
    result.misfit = std::max(result.misfit, distance / tolerance(foot.normal));
    if (distance > tolerance(foot.normal))
      result.share_beyond_tolerance += share;
    mean_square += share * distance * distance;
    return distance * distance;
  };
  std::vector<double> at_vertices;
  at_vertices.reserve(input.vertices.size());
  for (const Point &vertex : input.vertices)
    at_vertices.push_back(measure(vertex, 0));
  const double area = input.area();
  double without_sag = 0;
  for (const Face &face : input.faces)
    input.for_each_triangle(face, [&](const Triangle &whole) {
      double at_corners = 0;
      for (unsigned c = 0; c < face.size; ++c)
        at_corners += at_vertices[face[c]] / face.size;
      std::vector<Triangle> parts;
      bisect(whole, 2 * smoothed.length, parts);
      for (const Triangle &t : parts) {
        const double share = norm(area_vector(t)) / area;
        const double at_centre = measure((1.0 / 3) * (t[0] + t[1] + t[2]), share);
        without_sag +=
            share *
            (mean_edge(whole) < smoothed.length ? at_corners : std::max(at_corners, at_centre));
      }
    });
  result.rms_distance = std::sqrt(mean_square);
  result.rms_without_sag = std::sqrt(without_sag);
  return result;
}

} // namespace surflow::surface_files
