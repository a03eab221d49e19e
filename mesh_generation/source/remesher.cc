#include "remesher.h"

#include <algorithm>

namespace surflow::meshing {
namespace {

/// The edge of equilateral triangles with one vertex per square of twice the size.
constexpr double edge_per_size = 2.15;
constexpr double shortest_edge = 0.72;
constexpr double longest_edge = 1.38;

/// In units of the length that the edge should have.
double relative_length(const Vertex &a, const Vertex &b) {
  return norm(a.position - b.position) / (edge_per_size * (a.size + b.size) / 2);
}

double relative_length(const TriangleMesh &mesh, unsigned h) {
  return relative_length(mesh.vertices[mesh.from(h)], mesh.vertices[mesh.to(h)]);
}

/// 1 if equilateral and tangent to the surface, and negative if it faces inward at some corner.
double quality(const Vertex &a, const Vertex &b, const Vertex &c) {
  const Point ab = b.position - a.position;
  const Point ac = c.position - a.position;
  const Point twice_area = cross(ab, ac);
  return 2 * std::sqrt(3.0) *
         std::min(
             {dot(twice_area, a.normal), dot(twice_area, b.normal), dot(twice_area, c.normal)}) /
         (dot(ab, ab) + dot(ac, ac) + dot(ac - ab, ac - ab));
}

double cotangent(const Point &a, const Point &b) {
  return dot(a, b) / norm(cross(a, b));
}

bool should_flip(const TriangleMesh &mesh, unsigned h) {
  const Vertex &a = mesh.vertices[mesh.from(h)];
  const Vertex &b = mesh.vertices[mesh.to(h)];
  const Vertex &c = mesh.vertices[mesh.apex(h)];
  const Vertex &d = mesh.vertices[mesh.apex(mesh.twin(h))];
  const double before = std::min(quality(a, b, c), quality(b, a, d));
  const bool is_delaunay = cotangent(a.position - c.position, b.position - c.position) +
                               cotangent(a.position - d.position, b.position - d.position) >
                           -1e-6;
  if (is_delaunay && before > 0.2)
    return false;
  const double after = std::min(quality(d, c, a), quality(c, d, b));
  return (is_delaunay ? after > before + 1e-6 : after > std::min(before, 0.3)) && mesh.can_flip(h);
}

/// Collapses each vertex's shortest edge, if it is short. Merged vertices lie only near the
/// surface.
void collapse_short_edges(TriangleMesh &mesh) {
  std::vector<bool> is_merged(mesh.vertices.size());
  for (unsigned v = 0; v < mesh.vertices.size(); ++v) {
    if (!mesh.has_vertex(v) || is_merged[v])
      continue;
    std::pair<double, unsigned> shortest{shortest_edge, none};
    mesh.for_each_outgoing(v, [&](unsigned h) {
      shortest = std::min(shortest, {relative_length(mesh, h), h});
    });
    const unsigned h = shortest.second;
    if (h == none || is_merged[mesh.to(h)])
      continue;
    const unsigned kept = mesh.to(h);
    is_merged[kept] = try_collapse(mesh, h, middle_of(mesh, h)) ||
                      try_collapse(mesh, h, mesh.vertices[kept]) ||
                      try_collapse(mesh, h, mesh.vertices[v]);
  }
  mesh.compact();
}

void split_long_edges(TriangleMesh &mesh) {
  std::vector<bool> is_split(mesh.n_half_edges() / 3);
  for (unsigned h = 0, end = mesh.n_half_edges(); h < end; ++h) {
    const unsigned g = mesh.twin(h);
    if (h < g && g < end && !is_split[h / 3] && !is_split[g / 3] &&
        relative_length(mesh, h) > longest_edge) {
      is_split[h / 3] = is_split[g / 3] = true;
      mesh.split(h, middle_of(mesh, h));
    }
  }
}

/// Moves each vertex to the centroid of its triangles, in the metric of the sizes.
void smooth(TriangleMesh &mesh, const Target &target) {
  std::vector<Point> shifts(mesh.vertices.size());
  for (unsigned v = 0; v < mesh.vertices.size(); ++v) {
    const Vertex &a = mesh.vertices[v];
    Point shift{};
    double total = 0;
    mesh.for_each_outgoing(v, [&](unsigned h) {
      const Vertex &b = mesh.vertices[mesh.to(h)];
      const Vertex &c = mesh.vertices[mesh.apex(h)];
      const double size = a.size + b.size + c.size;
      const double weight =
          norm(cross(b.position - a.position, c.position - a.position)) / (size * size * size);
      shift += weight / 3 * ((b.position - a.position) + (c.position - a.position));
      total += weight;
    });
    if (total > 0)
      shifts[v] = 1.3 / total * shift;
  }
  target.slide(mesh.vertices, shifts);
}

} // namespace

bool try_collapse(TriangleMesh &mesh, unsigned h, const Vertex merged) {
  const unsigned a = mesh.from(h);
  const unsigned b = mesh.to(h);
  double before = 1;
  double after = 1;
  double longest = 0;
  for (const unsigned v : {a, b})
    mesh.for_each_outgoing(v, [&](unsigned g) {
      const Vertex &second = mesh.vertices[mesh.to(g)];
      const Vertex &third = mesh.vertices[mesh.apex(g)];
      before = std::min(before, quality(mesh.vertices[v], second, third));
      if (const unsigned other = a + b - v; mesh.to(g) != other && mesh.apex(g) != other) {
        after = std::min(after, quality(merged, second, third));
        longest = std::max(longest, relative_length(merged, second));
      }
    });
  if (after < std::min(before, 0.2) || (longest > 1.1 * longest_edge && before > 0.2) ||
      !mesh.can_collapse(h))
    return false;
  mesh.vertices[b] = merged;
  mesh.collapse(h);
  return true;
}

Vertex middle_of(const TriangleMesh &mesh, unsigned h) {
  const std::array<unsigned, 2> ends{mesh.from(h), mesh.to(h)};
  return middle_of(mesh.vertices, ends.data(), 2);
}

void flip_to_delaunay(TriangleMesh &mesh) {
  std::vector<unsigned> pending;
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h)
    if (mesh.is_edge(h))
      pending.push_back(h);
  // On a curved surface, flips can go round in a circle.
  for (unsigned allowed = mesh.n_half_edges(); !pending.empty() && allowed > 0;) {
    const unsigned h = pending.back();
    pending.pop_back();
    if (!should_flip(mesh, h))
      continue;
    mesh.flip(h);
    --allowed;
    for (const unsigned g : {h, mesh.twin(h)})
      pending.insert(pending.end(), {TriangleMesh::next(g), TriangleMesh::previous(g)});
  }
}

void remesh(TriangleMesh &mesh, const Target &target) {
  target.update_sizes(mesh.vertices);
  // The sizes are approached in a varying number of rounds, and then settle in a few more.
  for (unsigned round = 0, calm_rounds = 0; calm_rounds < 4 && round < 100; ++round) {
    const std::size_t before = mesh.vertices.size();
    collapse_short_edges(mesh);
    const std::size_t fewest = mesh.vertices.size();
    flip_to_delaunay(mesh);
    split_long_edges(mesh);
    flip_to_delaunay(mesh);
    smooth(mesh, target);
    if (before + mesh.vertices.size() - 2 * fewest < 3 + before / 16)
      ++calm_rounds;
    if (4 * fewest > 3 * before)
      target.update_sizes(mesh.vertices);
  }
  flip_to_delaunay(mesh);
}

} // namespace surflow::meshing
