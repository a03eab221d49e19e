#include "smooth_rim.h"

#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/point_tree.h>
#include <surflow/geometry/surface.h>

#include <algorithm>

namespace surflow::meshing {
namespace {

constexpr double degrees = M_PI / 180;

/// A closed polygon by its arc length.
struct Path {
  explicit Path(const RimPolygon &polygon) : bends(polygon.size()) {
    for (std::size_t i = 0; i <= polygon.size(); ++i) {
      const Point &x = polygon[i % polygon.size()].position;
      distances.push_back(i == 0 ? 0 : distances.back() + norm(x - points.back()));
      points.push_back(x);
    }
  }

  double length() const { return distances.back(); }
  Point at(double s) const {
    s -= length() * std::floor(s / length());
    const std::size_t i =
        std::upper_bound(distances.begin() + 1, distances.end() - 1, s) - distances.begin() - 1;
    const double share = (s - distances[i]) / (distances[i + 1] - distances[i]);
    const Bend &bend = bends[i];
    const double along = bend.offset + s - distances[i];
    return points[i] + share * (points[i + 1] - points[i]) +
           along * (bend.chord - along) / 2 * bend.curvature;
  }

  std::vector<Point> points;
  std::vector<double> distances;
  /// A parabola over an edge of the file, within which one of the polygon's starts at the offset.
  struct Bend {
    /// It points away from the centre.
    Point curvature{};
    double chord = 0;
    double offset = 0;
  };
  std::vector<Bend> bends;
};

/// The file's vertices lie on the curve that its owner meant, and its edges cut that short. So an
/// edge is bent where the rim bends evenly: its neighbours are about as long, and its ends turn the
/// same way. An edge at a corner follows the next two vertices.
void bend_edges(Path &path, const RimPolygon &polygon, const std::vector<std::size_t> &corners) {
  constexpr double max_ratio_of_edges = 2;
  std::vector<std::size_t> given;
  for (std::size_t i = 0; i < polygon.size(); ++i)
    if (polygon[i].is_given)
      given.push_back(i);
  const std::size_t n = given.size();
  const auto x = [&](std::size_t i) { return polygon[given[i % n]].position; };
  const auto is_corner = [&](std::size_t i) {
    return std::binary_search(corners.begin(), corners.end(), given[i % n]);
  };
  const auto curvature = [&](std::size_t i) {
    const Point a = x(i) - x(i - 1);
    const Point b = x(i + 1) - x(i);
    if (is_corner(i) ||
        std::max(norm(a), norm(b)) > max_ratio_of_edges * std::min(norm(a), norm(b)))
      return Point{};
    return 2 / (norm(a) + norm(b)) * (normalized(a) - normalized(b));
  };
  for (std::size_t i = 2 * n; i < 3 * n; ++i) {
    const Point first = curvature(is_corner(i) ? i + 2 : i);
    const Point second = curvature(is_corner(i + 1) ? i - 1 : i + 1);
    if (!(dot(first, second) > 0) || (is_corner(i) && is_corner(i + 1)))
      continue;
    const Point along = normalized(x(i + 1) - x(i));
    const Point mean = std::min(norm(first), norm(second)) * normalized(first + second);
    // This parabola is as high as the circle's arc, which turns by twice this angle.
    const double angle = std::asin(std::min(1.0, norm(mean) * norm(x(i + 1) - x(i)) / 2));
    const Point bend = 2 / (1 + std::cos(angle)) * (mean - dot(mean, along) * along);
    for (std::size_t v = given[i % n]; v != given[(i + 1) % n]; v = (v + 1) % polygon.size())
      path.bends[v] = {bend, norm(x(i + 1) - x(i)), norm(polygon[v].position - x(i))};
  }
}

/// Tells the corners of a rim from its bends, and from the teeth that cropping a mesh leaves.
class CornerSearch {
public:
  CornerSearch(const RimPolygon &polygon, const Path &path, const LevelSet &level_set,
               double length)
      : path(path), level_set(level_set), length(length) {
    for (std::size_t i = 0; i < polygon.size(); ++i)
      if (polygon[i].is_given)
        given.push_back(i);
    for (std::size_t i = 0; i < given.size(); ++i)
      edges.push_back(norm(path.points[given[(i + 1) % given.size()]] - path.points[given[i]]));
    for (std::size_t i = 0; i < given.size(); ++i)
      turns.push_back(turn(i, shorter_edge(i)));
    std::vector<double> sorted = edges;
    std::sort(sorted.begin(), sorted.end());
    typical_edge = sorted[sorted.size() / 2];
  }

  /// Among the polygon's vertices, in order.
  std::vector<std::size_t> corners() const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < given.size(); ++i)
      if (is_crowded(i) ? is_coarse_corner(i) || is_jagged_corner(i) : is_clean_corner(i))
        found.push_back(given[i]);
    return found;
  }

  /// A tooth turns the other way than its neighbours, which a coarse bend does not.
  std::vector<bool> teeth() const {
    std::vector<bool> found(path.points.size(), false);
    for (std::size_t i = 0; i < given.size(); ++i)
      found[given[i]] = turns[i] > 20 * degrees && turn(i, 3 * typical_edge) < 0.6 * turns[i] &&
                        given.size() > 20;
    return found;
  }

  double typical_edge;

private:
  std::size_t shifted(std::size_t i, int steps) const {
    return (i + 8 * given.size() + steps) % given.size();
  }
  double shorter_edge(std::size_t i) const { return std::min(edges[i], edges[shifted(i, -1)]); }

  /// Within the surface, between the chords that reach so far along the rim. So a fold of the
  /// surface itself makes no corner.
  double turn(std::size_t i, double reach) const {
    const double s = path.distances[given[i]];
    const Point &x = path.points[given[i]];
    const Point normal = normals(level_set, {x})[0];
    const Point before = cross(normal, x - path.at(s - reach));
    const Point after = cross(normal, path.at(s + reach) - x);
    return std::atan2(norm(cross(before, after)), dot(before, after));
  }

  bool is_crowded(std::size_t i) const {
    int n_sharp = 0;
    for (int step = -6; step <= 6; ++step)
      n_sharp += turns[shifted(i, step)] > 20 * degrees ? 1 : 0;
    return n_sharp >= 5;
  }

  /// A single step turns back at once.
  bool is_clean_corner(std::size_t i) const {
    return turns[i] > 29 * degrees &&
           turn(i, std::min(3 * shorter_edge(i), length)) > 0.6 * turns[i];
  }

  /// A hexagon has corners. Gmsh gives a small circle seven edges, which turn by 51°.
  bool is_coarse_corner(std::size_t i) const {
    return turns[i] > 55 * degrees && (given.size() <= 20 || shorter_edge(i) > 0.8 * length);
  }

  /// A bend turns twice as much over twice the reach, and a corner no more.
  bool is_jagged_corner(std::size_t i) const {
    const double reach = 4 * typical_edge;
    if (reach > path.length() / 12)
      return false;
    const double own = turn(i, reach);
    if (own < 65 * degrees || turn(i, 2 * reach) > 1.35 * own || turn(i, 2 * reach) < 60 * degrees)
      return false;
    for (int step = 1; step <= 5; ++step)
      if (turn(shifted(i, step), reach) > own || turn(shifted(i, -step), reach) >= own)
        return false;
    return true;
  }

  const Path &path;
  const LevelSet &level_set;
  double length;
  std::vector<std::size_t> given;
  /// For each of those vertices.
  std::vector<double> edges;
  std::vector<double> turns;
};

/// A part of a path under a filter of sixth order, (15 - 10u² + u⁴)/8 times a Gaussian, which keeps
/// polynomials of degree five. Its parameter counts the samples, which lie half a width apart.
class Arc {
public:
  /// Between two corners, which stay where they are, or else all the way round.
  Arc(const Path &path, double start, double length, bool is_closed, double width,
      const LevelSet &level_set)
      : n(int(std::ceil(2 * length / std::min(width, length / 4)))), spacing(length / n),
        is_closed(is_closed) {
    // Means over each interval keep teeth from passing for long waves.
    std::vector<Point> means(n + 1);
    for (int j = 0; j <= n; ++j)
      for (int part = 0; part < 16; ++part)
        means[j] += 1.0 / 16 * path.at(start + spacing * (j + (part - 7.5) / 16));
    if (!is_closed) {
      means[0] = path.at(start);
      means[n] = path.at(start + length);
    }
    // They lie 1/24 of the second difference off the path.
    for (int j = 0; j <= n; ++j)
      points.push_back(
          means[j] - 1.0 / 24 * (continued(means, j - 1) - 2 * means[j] + continued(means, j + 1)));
    level_set.try_to_project(path.length(), points);
    surface_normals = normals(level_set, points);
    tree.emplace(points);
  }

  Point at_distance(double distance) const { return filtered(points, distance / spacing)[0]; }

  /// (x - c) · ν at the nearest point c of the arc, for ν = c' × n.
  Height operator()(const Point &x) const {
    double s = tree->nearest(x, 1)[0].index;
    std::array<Point, 3> c = filtered(points, s);
    const auto stiffness = [&] {
      return std::max(dot(c[1], c[1]) - dot(x - c[0], c[2]), 0.3 * dot(c[1], c[1]));
    };
    for (double step = 1, count = 0; std::abs(step) > 1e-9 && count < 20; ++count) {
      step = std::clamp(dot(x - c[0], c[1]) / stiffness(), -1.0, 1.0);
      c = filtered(points, s += step);
    }
    const std::array<Point, 3> normal = filtered(surface_normals, s);
    const Point outward = cross(c[1], normal[0]);
    const Point turning = cross(c[2], normal[0]) + cross(c[1], normal[1]);
    return {dot(x - c[0], outward), outward + dot(x - c[0], turning) / stiffness() * c[1]};
  }

private:
  /// Beyond a corner, the samples are mirrored through it.
  Point continued(const std::vector<Point> &samples, int j) const {
    if (is_closed)
      return samples[(j % n + n) % n];
    if (j < 0)
      return 2 * samples[0] - continued(samples, -j);
    return j > n ? 2 * samples[n] - continued(samples, 2 * n - j) : samples[j];
  }

  /// With its first and second derivatives.
  std::array<Point, 3> filtered(const std::vector<Point> &samples, double s) const {
    constexpr int reach = 18;
    const int nearest = int(std::lround(s));
    const Point origin = continued(samples, nearest);
    std::array<Point, 3> sums{};
    for (int j = nearest - reach; j <= nearest + reach; ++j) {
      const double u = (s - j) / 2;
      const double v = u * u;
      const Point term =
          std::exp(-v / 2) / (16 * std::sqrt(2 * M_PI)) * (continued(samples, j) - origin);
      sums[0] += (15 + v * (v - 10)) * term;
      sums[1] += u * (-35 + v * (14 - v)) / 2 * term;
      sums[2] += (-35 + v * (77 + v * (v - 19))) / 4 * term;
    }
    sums[0] += origin;
    return sums;
  }

  int n;
  double spacing;
  bool is_closed;
  std::vector<Point> points;
  std::vector<Point> surface_normals;
  std::optional<PointTree> tree;
};

} // namespace

SmoothRim::SmoothRim(const RimPolygon &polygon, const LevelSet &level_set, double length)
    : vertices(polygon.size()), arc_after(polygon.size()) {
  Path path(polygon);
  const CornerSearch search(polygon, path, level_set, length);
  std::vector<std::size_t> starts = search.corners();
  const bool is_closed = starts.empty();
  is_tooth = search.teeth();
  bend_edges(path, polygon, starts);
  starts.resize(std::max<std::size_t>(1, starts.size()));
  const std::size_t n = polygon.size();
  const auto distance = [&](std::size_t i) {
    return i < n ? path.distances[i] : path.length() + path.distances[i - n];
  };
  std::vector<Point> feet = path.points;
  level_set.try_to_project(path.length(), feet);

  for (std::size_t a = 0; a < starts.size(); ++a) {
    const std::size_t first = starts[a];
    const std::size_t end = a + 1 < starts.size() ? starts[a + 1] : starts[0] + n;
    for (double width = std::min(length, path.length() / 12); arcs.size() == a; width /= 1.3) {
      const auto arc = std::make_shared<Arc>(path, distance(first), distance(end) - distance(first),
                                             is_closed, width, level_set);
      double farthest = 0;
      for (std::size_t i = first; i < end; ++i) {
        vertices[i % n] = arc->at_distance(distance(i) - distance(first));
        arc_after[i % n] = a;
        farthest = std::max(farthest, norm(vertices[i % n] - feet[i % n]));
      }
      if (farthest < 0.8 * search.typical_edge || width < 1.5 * search.typical_edge)
        arcs.emplace_back([arc](const Point &x) { return (*arc)(x); });
    }
  }
}

} // namespace surflow::meshing
