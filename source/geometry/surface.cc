#include <surflow/base/errors.h>
#include <surflow/base/precondition.h>
#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/surface.h>

#include <algorithm>
#include <numeric>

namespace surflow {

std::string describe_topology(const std::vector<Piece> &pieces) {
  std::vector<unsigned> genera(pieces.size());
  std::transform(pieces.begin(), pieces.end(), genera.begin(),
                 [](const Piece &piece) { return piece.genus; });
  std::sort(genera.begin(), genera.end());
  genera.erase(std::unique(genera.begin(), genera.end()), genera.end());
  std::string text;
  for (const unsigned genus : genera) {
    const auto count = std::count_if(pieces.begin(), pieces.end(),
                                     [&](const Piece &piece) { return piece.genus == genus; });
    text += concat(text.empty() ? "" : " and ", count, count == 1 ? " piece" : " pieces",
                   " of genus ", genus);
  }
  unsigned n_rims = 0;
  for (const Piece &piece : pieces)
    n_rims += piece.n_rims;
  return n_rims > 0 ? text + " with " + counted(n_rims, "rim") : text;
}

const LevelSet &Surface::level_set() const {
  const auto *function = dynamic_cast<const LevelSet *>(geometry.get());
  require(function != nullptr, "a surface that is a level set");
  return *function;
}

double Surface::area() const {
  double sum = 0;
  for (const Piece &piece : pieces)
    sum += piece.area;
  return sum;
}

unsigned Surface::genus() const {
  unsigned sum = 0;
  for (const Piece &piece : pieces)
    sum += piece.genus;
  return sum;
}

unsigned Surface::n_rims() const {
  return std::accumulate(pieces.begin(), pieces.end(), 0U,
                         [](unsigned sum, const Piece &piece) { return sum + piece.n_rims; });
}

double Surface::size() const {
  return std::sqrt(area() / (4 * M_PI));
}

void project_to_surface(const Surface &surface, std::vector<Point> &points) {
  const std::vector<std::size_t> failed = surface.geometry->try_to_project(surface.size(), points);
  if (!failed.empty())
    throw InputError("Surface/Level set",
                     concat("No closest point on the surface was found for ",
                            to_string(points[failed.front()]),
                            ". The level set must be smooth, with a gradient that is not zero, "
                            "between there and the surface. A smaller Mesh size may help."));
}

Point nearest_point(const Surface &surface, std::vector<Point> starts, const Point &point) {
  const auto is_nearer = [&](const Point &a, const Point &b) {
    return norm(a - point) < norm(b - point);
  };
  const auto projected = [&](const Point &x) {
    std::vector<Point> one{x};
    return surface.geometry->try_to_project(surface.size(), one).empty() ? std::optional(one[0])
                                                                         : std::nullopt;
  };
  const std::size_t n_starts = std::min<std::size_t>(16, starts.size());
  std::partial_sort(starts.begin(), starts.begin() + n_starts, starts.end(), is_nearer);
  starts.resize(n_starts);

  // Each start slides towards the point, in steps that shrink whenever one brings it no nearer.
  for (Point &x : starts) {
    double length = 0.1 * surface.size();
    for (unsigned step = 0; step < 300 && length > 1e-10 * surface.size(); ++step) {
      const Point normal = normals(*surface.geometry, {x})[0];
      const std::optional<Point> next =
          projected(x + length * normalized(point - x - dot(point - x, normal) * normal));
      if (next && is_nearer(*next, x))
        x = *next;
      else
        length /= 2;
    }
  }
  const Point slid = *std::min_element(starts.begin(), starts.end(), is_nearer);
  // Newton's method gives the last digits, if it finds the same point.
  const std::optional<Point> exact = projected(point);
  return exact && norm(*exact - point) <= norm(slid - point) + 1e-12 * surface.size() ? *exact
                                                                                      : slid;
}

std::vector<Point> normals(const Geometry &geometry, const std::vector<Point> &points) {
  constexpr std::size_t block = 256;
  std::vector<Point> result(points.size());
  std::array<double, n_derivatives(1) * block> d{};
  for (std::size_t first = 0; first < points.size(); first += block) {
    const std::size_t n = std::min(block, points.size() - first);
    geometry.evaluate(&points[first], n, 1, d.data());
    for (std::size_t i = 0; i < n; ++i)
      result[first + i] = normalized({d[n + i], d[2 * n + i], d[3 * n + i]});
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    if (!std::isfinite(dot(result[i], result[i])))
      result[i] = local_shapes(geometry, {points[i]})[0].normal;
  return result;
}

Curvature curvature(const Geometry &geometry, const Point &point) {
  const LocalShape shape = local_shapes(geometry, {point})[0];
  return {shape.gaussian, shape.weingarten_trace};
}

} // namespace surflow
