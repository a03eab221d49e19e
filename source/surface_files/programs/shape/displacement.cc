#include "displacement.h"

#include "median.h"

#include <map>

namespace surflow::surface_files {
namespace {

/// The signed distances of the samples in one cell of the grid.
struct Bin {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  unsigned count = 0;
  double curvature = 0;
  Point place{};
};

/// The distance, in grid steps, and the size of the curvature.
std::pair<double, double> offset_at(const Spline &spline, const Point &point) {
  std::array<double, n_derivatives(2)> jet{};
  spline.evaluate<2>(point, jet.data());
  const auto [value, x, y, z, xx, xy, xz, yy, yz, zz] = jet;
  const double slope = norm({x, y, z}) + 1e-12;
  const Point n = (1 / slope) * Point{x, y, z};
  const std::array<Point, 3> rows{{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}};
  const Point along_n{dot(rows[0], n), dot(rows[1], n), dot(rows[2], n)};
  // That of the Hessian's tangential part.
  const double square = dot(rows[0], rows[0]) + dot(rows[1], rows[1]) + dot(rows[2], rows[2]) -
                        2 * dot(along_n, along_n) + std::pow(dot(along_n, n), 2);
  return {value / slope, std::sqrt(std::abs(square)) / slope};
}

/// A flat facet lies beside a curved surface through its corners. Returns how far, in grid steps.
double sag_of(const Smoothed &smoothed, const Triangle &t) {
  const Point centre = smoothed.frame.to_grid(1.0 / 3 * (t[0] + t[1] + t[2]));
  std::array<double, n_derivatives(2)> jet{};
  smoothed.spline.evaluate<2>(centre, jet.data());
  const auto [value, x, y, z, xx, xy, xz, yy, yz, zz] = jet;
  double sum = 0;
  for (const Point &corner : t) {
    const Point d = smoothed.frame.to_grid(corner) - centre;
    sum += dot(
        d, Point{dot(d, Point{xx, xy, xz}), dot(d, Point{xy, yy, yz}), dot(d, Point{xz, yz, zz})});
  }
  return sum / (6 * (norm({x, y, z}) + 1e-12));
}

} // namespace

Displacement::Displacement(const Smoothed &smoothed, const Mesh &input, double thickness) {
  // A rim's vertices have bins of their own, as a curl fades within a cell.
  std::map<std::pair<Node, bool>, Bin> bins;
  // The distance lies somewhere between that of the point and that plus the sag.
  const auto add = [&](const Point &point, bool is_on_rim, double sag = 0) {
    const Point x = smoothed.frame.to_grid(point);
    const auto [distance, curvature] = offset_at(smoothed.spline, x);
    const Point cell = (is_on_rim ? 0.25 : 1) * x;
    Bin &bin = bins[{{int(cell[0]), int(cell[1]), int(cell[2])}, is_on_rim}];
    bin = {std::min({bin.lowest, distance, distance + sag}),
           std::max({bin.highest, distance, distance + sag}), bin.count + 1, curvature, point};
  };
  for (const Point &vertex : input.vertices)
    add(vertex, false);
  input.for_each_triangle(
      [&](const Triangle &t) { add(1.0 / 3 * (t[0] + t[1] + t[2]), false, sag_of(smoothed, t)); });
  for (const auto &[from, to] : input.open_edges())
    add(input.vertices[from], true);

  std::vector<double> scatter{0};
  for (const auto &[key, bin] : bins)
    if (bin.count >= 3)
      scatter.push_back((bin.highest - bin.lowest) / 2);
  const double noise = median_of(std::move(scatter));
  for (const auto &[key, bin] : bins) {
    const double moved = std::max(bin.lowest, -bin.highest);
    const double own = moved * std::max(bin.curvature, smoothed.frame.spacing / thickness);
    if (bin.count >= 3 && moved > 1.5 * noise && own > share) {
      share = own;
      place = bin.place;
    }
  }
}

} // namespace surflow::surface_files
