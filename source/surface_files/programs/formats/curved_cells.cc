#include "curved_cells.h"

#include "reader.h"

#include <cmath>
#include <map>
#include <utility>

namespace surflow::surface_files {
namespace {

using Corners = std::vector<std::size_t>;

/// Smoothing passes through the new vertices, so they need only sample the bends: a small edge may
/// turn by about this angle.
constexpr double max_turn_per_part = 4 * M_PI / 180;
/// Beyond so many faces, a mesh is only divided as far as its own nodes go.
constexpr double affordable_faces = 50'000;

/// The faces that no second volume cell has.
std::vector<std::size_t> outer_faces(const Polygons &polygons) {
  std::map<Corners, unsigned> n_uses;
  for (std::size_t f = 0; f < polygons.faces.size() && polygons.from_volume; ++f)
    ++n_uses[sorted(polygons.faces[f])];
  std::vector<std::size_t> outer;
  for (std::size_t f = 0; f < polygons.faces.size(); ++f)
    if (!polygons.from_volume || n_uses[sorted(polygons.faces[f])] == 1)
      outer.push_back(f);
  return outer;
}

class FaceDivider {
public:
  FaceDivider(Polygons &polygons, const FaceShape &shape, unsigned order)
      : polygons(polygons), shape(shape) {
    const std::vector<std::size_t> outer = outer_faces(polygons);
    given.swap(polygons.faces);
    double turn = 0;
    for (const std::size_t face : outer)
      turn = std::max(turn, largest_turn(face));
    n = unsigned(std::max<double>(order, std::min(std::ceil(turn / max_turn_per_part),
                                                  std::sqrt(affordable_faces / outer.size()))));
    for (const std::size_t face : outer) {
      if (given[face].size() > 4)
        add_polygon(given[face]);
      else
        add_parts(face);
      parents.resize(polygons.faces.size(), face);
    }
  }

  /// The vertices along an edge of the file, without the last.
  Corners along(std::size_t from, std::size_t to) const {
    Corners vertices{from};
    for (unsigned step = 1; step < n; ++step)
      if (const auto found = on_edges.find(place(from, to, step)); found != on_edges.end())
        vertices.push_back(found->second);
    return vertices;
  }

  /// For each new face, the one that it is a part of.
  std::vector<std::size_t> parents;

private:
  std::array<std::size_t, 3> place(std::size_t from, std::size_t to, unsigned step) const {
    return from < to ? std::array<std::size_t, 3>{from, to, step}
                     : std::array<std::size_t, 3>{to, from, n - step};
  }

  Blend blend_at(std::size_t face, double u, double v) const {
    Blend blend = shape(face, u, v);
    return blend.nodes.empty() ? flat_blend(given[face], u, v) : blend;
  }

  Point position_of(const Blend &blend) const {
    // Differences keep their digits far from the origin.
    const Point &origin = polygons.vertices.at(blend.nodes[0]);
    Point offset{};
    for (std::size_t i = 0; i < blend.nodes.size(); ++i)
      offset += blend.weights[i] * (polygons.vertices.at(blend.nodes[i]) - origin);
    return origin + offset;
  }

  /// The largest angle by which a side turns. An arc turns twice as much as its two half chords.
  double largest_turn(std::size_t face) const {
    using Side = std::array<double, 2>;
    const Corners &corners = given[face];
    const auto middles = corners.size() == 3
                             ? std::vector<Side>{{0.5, 0}, {0.5, 0.5}, {0, 0.5}}
                             : std::vector<Side>{{0.5, 0}, {1, 0.5}, {0.5, 1}, {0, 0.5}};
    double turn = 0;
    for (std::size_t c = 0; c < corners.size() && corners.size() <= 4; ++c) {
      const Point middle = position_of(blend_at(face, middles[c][0], middles[c][1]));
      const Point a = middle - polygons.vertices.at(corners[c]);
      const Point b = polygons.vertices.at(corners[(c + 1) % corners.size()]) - middle;
      turn = std::max(turn, 2 * std::atan2(norm(cross(a, b)), dot(a, b)));
    }
    return turn;
  }

  std::size_t add_vertex(const Blend &blend) {
    for (MeshArray &array : polygons.arrays)
      for (unsigned c = 0; c < array.n_components && !array.is_on_faces; ++c) {
        double value = 0;
        for (std::size_t i = 0; i < blend.nodes.size(); ++i)
          value += blend.weights[i] * array.values.at(blend.nodes[i] * array.n_components + c);
        array.values.push_back(value);
      }
    polygons.vertices.push_back(position_of(blend));
    return polygons.vertices.size() - 1;
  }

  template <class MakeBlend>
  std::size_t on_edge(std::size_t from, std::size_t to, unsigned step, const MakeBlend &blend) {
    if (step == 0 || step == n || from == to)
      return step == 0 ? from : to;
    const auto [entry, is_new] = on_edges.try_emplace(place(from, to, step));
    if (is_new)
      entry->second = add_vertex(blend());
    return entry->second;
  }

  std::size_t vertex_at(std::size_t face, unsigned i, unsigned j) {
    const Corners &c = given[face];
    const auto blend = [&] { return blend_at(face, double(i) / n, double(j) / n); };
    if (j == 0)
      return on_edge(c[0], c[1], i, blend);
    if (i == 0)
      return on_edge(c[0], c.back(), j, blend);
    if (c.size() == 3 ? i + j == n : i == n)
      return on_edge(c[1], c[2], j, blend);
    return j == n ? on_edge(c[3], c[2], i, blend) : add_vertex(blend());
  }

  void add_parts(std::size_t face) {
    const bool is_quad = given[face].size() == 4;
    Corners lower;
    for (unsigned j = 0; j <= n; ++j) {
      Corners upper;
      for (unsigned i = 0; i <= (is_quad ? n : n - j); ++i)
        upper.push_back(vertex_at(face, i, j));
      for (std::size_t i = 0; i + 1 < lower.size(); ++i)
        if (is_quad) {
          add_face(polygons, std::array{lower[i], lower[i + 1], upper[i + 1], upper[i]});
        } else {
          add_face(polygons, std::array{lower[i], lower[i + 1], upper[i]});
          if (i + 1 < upper.size())
            add_face(polygons, std::array{lower[i + 1], upper[i + 1], upper[i]});
        }
      lower = std::move(upper);
    }
  }

  /// It stays whole, but its sides must match those of its neighbours.
  void add_polygon(const Corners &corners) {
    Corners outline;
    for (std::size_t c = 0; c < corners.size(); ++c)
      for (unsigned step = 0; step < n; ++step) {
        const Corners ends{corners[c], corners[(c + 1) % corners.size()]};
        const double share = double(step) / n;
        outline.push_back(on_edge(ends[0], ends[1], step, [&] {
          return Blend{ends, {1 - share, share}};
        }));
      }
    add_face(polygons, outline);
  }

  Polygons &polygons;
  const FaceShape &shape;
  std::vector<Corners> given;
  /// The parts of each edge.
  unsigned n = 1;
  std::map<std::array<std::size_t, 3>, std::size_t> on_edges;
};

} // namespace

Blend flat_blend(const Corners &corners, double u, double v) {
  if (corners.size() == 3)
    return {corners, {1 - u - v, u, v}};
  return {corners, {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v}};
}

void divide_curved_faces(Polygons &polygons, unsigned order, const FaceShape &shape) {
  polygons.from_curved_cells = true;
  const FaceDivider divider(polygons, shape, order);
  const std::vector<std::size_t> &parents = divider.parents;
  for (MeshArray &array : polygons.arrays)
    if (array.is_on_faces) {
      const std::vector<double> whole = std::exchange(array.values, {});
      for (const std::size_t parent : parents)
        for (unsigned c = 0; c < array.n_components; ++c)
          array.values.push_back(whole.at(parent * array.n_components + c));
    }
  for (Polygons::Region &region : polygons.regions)
    for (const std::size_t face : std::exchange(region.faces, {})) {
      const auto [first, end] = std::equal_range(parents.begin(), parents.end(), face);
      for (auto part = first; part != end; ++part)
        region.faces.push_back(part - parents.begin());
    }
  for (MeshCurve &curve : polygons.curves)
    for (const auto &[from, to] : std::exchange(curve.edges, {})) {
      const Corners vertices = divider.along(from, to);
      for (std::size_t i = 0; i < vertices.size(); ++i)
        curve.edges.push_back({vertices[i], i + 1 < vertices.size() ? vertices[i + 1] : to});
    }
}

} // namespace surflow::surface_files
