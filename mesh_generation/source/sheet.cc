#include "sheet.h"

#include <surflow/geometry/surface.h>

#include "faults.h"

#include <algorithm>
#include <map>
#include <unordered_set>

namespace surflow::meshing {
namespace {

/// The triangle, turned so that its longest edge comes first.
Triangle longest_first(const std::vector<Point> &points, Triangle t) {
  const auto length = [&](unsigned i) { return norm(points[t[(i + 1) % 3]] - points[t[i]]); };
  unsigned longest = 0;
  for (const unsigned i : {1, 2})
    longest = length(i) > length(longest) ? i : longest;
  std::rotate(t.begin(), t.begin() + longest, t.end());
  return t;
}

/// Appends the parts of a triangle. Of its edges that have a middle, the first is split first.
void split(const Triangle &t, const std::unordered_map<std::uint64_t, unsigned> &middles,
           std::vector<Triangle> &parts) {
  for (unsigned i = 0; i < 3; ++i)
    if (const auto middle = middles.find(edge_key(t[i], t[(i + 1) % 3])); middle != middles.end()) {
      split({t[i], middle->second, t[(i + 2) % 3]}, middles, parts);
      split({middle->second, t[(i + 1) % 3], t[(i + 2) % 3]}, middles, parts);
      return;
    }
  parts.push_back(t);
}

/// The vertices of one rim, which it puts in their places.
class RimPlacer {
public:
  RimPlacer(std::vector<Vertex> &vertices, const std::vector<unsigned> &loop,
            const LevelSet &level_set, const Rims &rims, double size)
      : vertices(vertices), loop(loop), level_set(level_set), rims(rims), size(size) {}

  void run() {
    for (std::size_t i = 0; i < loop.size(); ++i)
      move_onto_curves(i);
    for (std::size_t i = 0; i < loop.size(); ++i)
      mark_kink(at(i), at(i + 1));
    for (std::size_t i = 0; i < loop.size(); ++i)
      if (at(i).place == Place::corner)
        check_corner(at(i + loop.size() - 1), at(i), at(i + 1));
  }

private:
  Vertex &at(std::size_t i) { return vertices[loop[i % loop.size()]]; }

  Point tangent(unsigned curve, const Point &x) const {
    return tangent_of(rims.curves[curve], x, normals(level_set, {x})[0]);
  }

  void move_onto_curves(std::size_t i) {
    const Vertex &before = at(i + loop.size() - 1);
    Vertex &vertex = at(i);
    Point &x = vertex.position;
    const double reach = norm(before.position - x) + norm(at(i + 1).position - x) + 1e-4 * size;
    const RimCurve &curve = rims.curves[vertex.curve];
    const Point along = tangent(vertex.curve, x);
    x = point_on_curve(level_set, curve, x, reach * along).value_or(x);
    vertex.place = before.curve == vertex.curve ? Place::rim : Place::corner;
    // A rim may also change its name without a kink, or turn back at the tip of a slit.
    if (vertex.place == Place::corner && norm(cross(tangent(before.curve, x), along)) > 1e-3 &&
        !(curve.is_lip && rims.curves[before.curve].is_lip))
      x = common_zero(level_set, curve.height, rims.curves[before.curve].height, x, reach)
              .value_or(x);
  }

  /// One formula may have a kink too, as that of a square has. It shows as a turn that stays when
  /// the edge is halved again and again.
  void mark_kink(Vertex &start, Vertex &end) {
    constexpr double least_turn = 0.01;
    const unsigned curve = start.curve;
    Point a = start.position;
    Point b = end.position;
    const double shortest = 1e-12 * size + 1e-14 * norm(a);
    for (unsigned halving = 0; halving < 200 && norm(b - a) > shortest; ++halving) {
      if (norm(tangent(curve, a) - tangent(curve, b)) < least_turn)
        return;
      // In a sharp corner, the curve lies farther from a chord than that is long.
      const std::optional<Point> middle =
          point_on_curve(level_set, rims.curves[curve], 0.5 * (a + b), 30 * (b - a));
      if (!middle)
        break;
      const Point along = tangent(curve, *middle);
      (norm(along - tangent(curve, a)) > norm(along - tangent(curve, b)) ? b : a) = *middle;
    }
    Vertex &nearer = norm(a - start.position) < norm(a - end.position) ? start : end;
    if (nearer.place == Place::rim && norm(end.position - start.position) > shortest) {
      nearer.position = a;
      nearer.place = Place::corner;
    }
  }

  void check_corner(const Vertex &before, const Vertex &corner, const Vertex &after) const {
    const Point &x = corner.position;
    // At the tip of a slit, the film lies all around the cusp.
    if (rims.curves[before.curve].is_lip && rims.curves[corner.curve].is_lip)
      return;
    if (dot(normalized(before.position - x), normalized(after.position - x)) > std::cos(0.03) &&
        dot(tangent(before.curve, before.position), tangent(corner.curve, after.position)) < -0.99)
      throw InputError(rims.entry_of(corner.curve),
                       concat("The rims meet in a cusp at ", location(x, 1e-6 * size),
                              ", where no cell fits. Move them apart, or let them cross."));
  }

  std::vector<Vertex> &vertices;
  const std::vector<unsigned> &loop;
  const LevelSet &level_set;
  const Rims &rims;
  double size;
};

} // namespace

unsigned Sheet::curve_of(unsigned a, unsigned b) const {
  const auto found = curves.find(edge_key(a, b));
  return found == curves.end() ? none : found->second;
}

double Sheet::longest_edge(const Triangle &triangle) const {
  const Triangle t = longest_first(points, triangle);
  return norm(points[t[1]] - points[t[0]]);
}

void Sheet::refine(const std::function<bool(const Triangle &)> &is_too_large,
                   const std::function<Point(unsigned, unsigned)> &middle) {
  // The triangles before this one have been found small enough.
  for (std::size_t n_settled = 0; n_settled < triangles.size();) {
    std::unordered_map<std::uint64_t, unsigned> middles;
    std::vector<bool> is_touched(points.size(), false);
    const auto halve_longest = [&](const Triangle &triangle) {
      const auto [a, b, c] = longest_first(points, triangle);
      if (!middles.try_emplace(edge_key(a, b), points.size()).second)
        return;
      is_touched[a] = is_touched[b] = true;
      points.push_back(middle(a, b));
      if (const unsigned curve = curve_of(a, b); curve != none)
        for (const unsigned end : {a, b})
          curves[edge_key(end, points.size() - 1)] = curve;
    };
    const auto has_halved_edge = [&](const Triangle &t) {
      for (unsigned i = 0; i < 3; ++i)
        if (is_touched[t[i]] && middles.count(edge_key(t[i], t[(i + 1) % 3])) > 0)
          return true;
      return false;
    };
    for (std::size_t t = n_settled; t < triangles.size(); ++t)
      if (is_too_large(triangles[t]))
        halve_longest(triangles[t]);
    for (std::size_t before = 0; before < middles.size();) {
      before = middles.size();
      for (const Triangle &triangle : triangles)
        if (has_halved_edge(triangle))
          halve_longest(triangle);
    }

    std::vector<Triangle> parts;
    for (const Triangle &triangle : std::exchange(triangles, {}))
      if (has_halved_edge(triangle))
        split(longest_first(points, triangle), middles, parts);
      else
        triangles.push_back(triangle);
    n_settled = triangles.size();
    triangles.insert(triangles.end(), parts.begin(), parts.end());
  }
}

std::vector<std::vector<unsigned>> Sheet::loops() const {
  std::unordered_map<std::uint64_t, std::array<unsigned, 2>> open;
  for (const Triangle &t : triangles)
    for (unsigned i = 0; i < 3; ++i)
      if (const unsigned a = t[i], b = t[(i + 1) % 3]; open.erase(edge_key(a, b)) == 0)
        open[edge_key(a, b)] = {a, b};
  std::map<unsigned, unsigned> next;
  for (const auto &[key, edge] : open)
    if (!next.emplace(edge[0], edge[1]).second)
      throw SurfaceFault(concat("Two rims touch at ", to_string(points[edge[0]]), "."),
                         "Move them apart, or let them cross.");
  std::vector<std::vector<unsigned>> found;
  while (!next.empty()) {
    std::vector<unsigned> &loop = found.emplace_back();
    for (auto step = next.begin(); step != next.end();
         step = next.find(next.extract(step).mapped()))
      loop.push_back(step->first);
  }
  return found;
}

TriangleMesh close_rims(Sheet sheet, const LevelSet &level_set, const Rims &rims, double size) {
  std::vector<Vertex> vertices;
  for (const Point &point : sheet.points)
    vertices.push_back({point});
  for (const std::vector<unsigned> &loop :
       rims.empty() ? std::vector<std::vector<unsigned>>() : sheet.loops()) {
    const unsigned tip = vertices.size();
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const unsigned next = loop[(i + 1) % loop.size()];
      vertices[loop[i]].curve = sheet.curve_of(loop[i], next);
      if (vertices[loop[i]].curve == none)
        throw not_smooth(location(sheet.points[next], 1e-6 * size));
      sheet.triangles.push_back({next, loop[i], tip});
    }
    RimPlacer(vertices, loop, level_set, rims, size).run();
    // On the surface, a tip does no harm to what treats all vertices alike.
    vertices.push_back({vertices[loop[0]].position, {}, 0, {}, Place::tip});
  }
  return {std::move(vertices), sheet.triangles};
}

} // namespace surflow::meshing
