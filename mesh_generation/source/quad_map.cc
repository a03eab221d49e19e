#include <surflow/base/errors.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/mesh_generation/quad_map.h>

#include <algorithm>

namespace surflow {
namespace {

/// The corners at the ends of each side.
constexpr std::array<std::array<unsigned, 2>, 4> ends_of_side{{{0, 2}, {1, 3}, {0, 1}, {2, 3}}};

/// Searches ever finer grids of the square around the nearest point so far.
Point nearest_in(const QuadMap &quad, const Surface &surface, const Point &point) {
  std::array<double, 2> center{0.5, 0.5};
  Point nearest = quad.corners()[0];
  for (unsigned round = 0; round < 36; ++round) {
    const double spacing = std::ldexp(0.25, -int(round));
    std::vector<std::array<double, 2>> grid;
    std::vector<Point> points;
    for (const int i : {0, -1, 1, -2, 2})
      for (const int j : {0, -1, 1, -2, 2}) {
        grid.push_back({std::clamp(center[0] + i * spacing, 0.0, 1.0),
                        std::clamp(center[1] + j * spacing, 0.0, 1.0)});
        points.push_back(quad.at(grid.back()[0], grid.back()[1]));
      }
    project_to_surface(surface, points);
    const auto best = std::min_element(points.begin(), points.end(), [&](auto &a, auto &b) {
      return dot(a - b, (a - point) + (b - point)) < 0;
    });
    center = grid[best - points.begin()];
    nearest = *best;
  }
  return nearest;
}

} // namespace

QuadMap::QuadMap(const std::array<Point, 4> &corners, const Curves &curves, const Surface &surface)
    : flat(corners) {
  if (std::any_of(curves.begin(), curves.end(), [](auto &curve) { return curve.has_value(); }))
    whole = std::make_shared<Bent>(Bent{corners, curves, surface});
}

Point QuadMap::at(double s, double t) const {
  return whole ? bilinear(flat, s, t) + bulge(s, t) : bilinear(flat, s, t);
}

// The gap between a side's chord and its curve fades linearly towards the opposite side.
Point QuadMap::bulge(double s, double t) const {
  const std::array<double, 2> place{origin[0] + extent * s, origin[1] + extent * t};
  Point sum{};
  for (unsigned side = 0; whole && side < 4; ++side) {
    const std::optional<unsigned> &curve = whole->curves[side];
    const double along = place[1 - side / 2];
    const double weight = side % 2 == 0 ? 1 - place[side / 2] : place[side / 2];
    if (!curve || along == 0 || along == 1 || weight == 0)
      continue;
    const Point &start = whole->corners[ends_of_side[side][0]];
    const Point chord = whole->corners[ends_of_side[side][1]] - start;
    const Point on_chord = start + along * chord;
    const std::optional<Point> on_curve = point_on_curve(
        *whole->surface.geometry, whole->surface.rims.curves[*curve], on_chord, chord);
    if (!on_curve)
      throw ComputationError("The rim was lost near " + to_string(on_chord) +
                             ". Try a smaller Mesh size.");
    sum += weight * (*on_curve - on_chord);
  }
  return sum;
}

Point QuadMap::area_vector(double s, double t) const {
  const auto &[a, b, c, d] = flat;
  const Point twist = (d - c) - (b - a);
  Point along_s = b - a + t * twist;
  Point along_t = c - a + s * twist;
  if (whole) {
    // The differences stay within the square, as a rim may have a kink at its corner.
    constexpr double step = 1e-4;
    s = std::clamp(s, step, 1 - step);
    t = std::clamp(t, step, 1 - step);
    along_s += 0.5 / step * (bulge(s + step, t) - bulge(s - step, t));
    along_t += 0.5 / step * (bulge(s, t + step) - bulge(s, t - step));
  }
  return cross(along_s, along_t);
}

std::array<Point, 4> QuadMap::corners() const {
  return whole ? std::array{at(0, 0), at(1, 0), at(0, 1), at(1, 1)} : flat;
}

QuadMap QuadMap::part(double s, double t, double side) const {
  QuadMap smaller = *this;
  if (side == 1)
    return smaller;
  smaller.flat = {bilinear(flat, s, t), bilinear(flat, s + side, t), bilinear(flat, s, t + side),
                  bilinear(flat, s + side, t + side)};
  smaller.origin = {origin[0] + extent * s, origin[1] + extent * t};
  smaller.extent = extent * side;
  return smaller;
}

std::array<QuadMap, 4> QuadMap::quarters() const {
  return {part(0, 0, 0.5), part(0.5, 0, 0.5), part(0, 0.5, 0.5), part(0.5, 0.5, 0.5)};
}

RimLookup::RimLookup(const QuadMesh &mesh) {
  for (const auto &[from, to, curve] : mesh.rim)
    curves[std::minmax(from, to)] = curve;
}

QuadMap::Curves RimLookup::of(const std::array<unsigned, 4> &vertices) const {
  QuadMap::Curves found;
  for (unsigned side = 0; side < 4; ++side) {
    const auto [first, second] = ends_of_side[side];
    if (const auto edge = curves.find(std::minmax(vertices[first], vertices[second]));
        edge != curves.end())
      found[side] = edge->second;
  }
  return found;
}

std::vector<QuadMap> quad_maps(const QuadMesh &mesh, const Surface &surface) {
  const RimLookup rim(mesh);
  const std::vector<Point> &x = mesh.vertices;
  std::vector<QuadMap> maps;
  maps.reserve(mesh.quads.size());
  for (const auto &[a, b, c, d] : mesh.quads)
    maps.emplace_back(std::array{x[a], x[b], x[d], x[c]}, rim.of({a, b, d, c}), surface);
  return maps;
}

Point nearest_point(const QuadMesh &mesh, const Surface &surface, const Point &point) {
  if (mesh.rim.empty())
    return nearest_point(surface, mesh.vertices, point);
  const std::vector<QuadMap> maps = quad_maps(mesh, surface);
  // No point of a quad is nearer than this.
  std::vector<std::pair<double, std::size_t>> bounds;
  for (const QuadMap &quad : maps) {
    const std::array<Point, 4> corners = quad.corners();
    bounds.emplace_back(norm(bilinear(corners, 0.5, 0.5) - point) - quad.longest_edge(),
                        bounds.size());
  }
  std::sort(bounds.begin(), bounds.end());
  constexpr std::size_t most_searched = 32;
  Point nearest = mesh.vertices[0];
  for (std::size_t i = 0; i < std::min(most_searched, bounds.size()); ++i)
    if (bounds[i].first < norm(nearest - point))
      if (const Point found = nearest_in(maps[bounds[i].second], surface, point);
          norm(found - point) < norm(nearest - point))
        nearest = found;
  return nearest;
}

} // namespace surflow
