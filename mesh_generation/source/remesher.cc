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

/// Whether a vertex is on a rim whose angle there is too wide for the corner of one face.
bool needs_two_faces(const TriangleMesh &mesh, unsigned v) {
  const Vertex &vertex = mesh.vertices[v];
  if (vertex.place != Place::corner)
    return vertex.place == Place::rim;
  double angle = 0;
  mesh.for_each_outgoing(v, [&](unsigned h) {
    const Point a = mesh.vertices[mesh.to(h)].position - vertex.position;
    const Point b = mesh.vertices[mesh.apex(h)].position - vertex.position;
    angle += mesh.is_in_film(h) ? std::atan2(norm(cross(a, b)), dot(a, b)) : 0;
  });
  return angle > 2;
}

bool should_flip(const TriangleMesh &mesh, unsigned h) {
  if (!mesh.is_in_film(h) || mesh.is_rim(h))
    return false;
  const Vertex &a = mesh.vertices[mesh.from(h)];
  const Vertex &b = mesh.vertices[mesh.to(h)];
  const Vertex &c = mesh.vertices[mesh.apex(h)];
  const Vertex &d = mesh.vertices[mesh.apex(mesh.twin(h))];
  const double before = std::min(quality(a, b, c), quality(b, a, d));
  const bool is_delaunay = cotangent(a.position - c.position, b.position - c.position) +
                               cotangent(a.position - d.position, b.position - d.position) >
                           -1e-6;
  if ((is_delaunay && before > 0.2) || (before > 0 && parts_a_wide_angle(mesh, h)))
    return false;
  const double after = std::min(quality(d, c, a), quality(c, d, b));
  return (is_delaunay ? after > before + 1e-6 : after > std::min(before, 0.3)) && mesh.can_flip(h);
}

/// Rims must keep their corners, and stay apart.
bool may_merge(const TriangleMesh &mesh, unsigned h) {
  const Place freer = std::min(mesh.vertices[mesh.from(h)].place, mesh.vertices[mesh.to(h)].place);
  return freer == Place::inside || (freer == Place::rim && mesh.is_rim(h));
}

/// Collapses each vertex's shortest edge, if it is short. Merged vertices lie only near the
/// surface.
void collapse_short_edges(TriangleMesh &mesh) {
  std::vector<bool> is_merged(mesh.vertices.size());
  for (unsigned v = 0; v < mesh.vertices.size(); ++v) {
    if (!mesh.has_vertex(v) || is_merged[v])
      continue;
    std::pair<double, unsigned> shortest{shortest_edge, none};
    mesh.for_each_edge_from(v, [&](unsigned h) {
      if (may_merge(mesh, h))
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
    if (mesh.is_edge(h) && g < end && !is_split[h / 3] && !is_split[g / 3] &&
        relative_length(mesh, h) > longest_edge) {
      is_split[h / 3] = is_split[g / 3] = true;
      mesh.split(h, middle_of(mesh, h));
    }
  }
}

/// Moves each vertex to the centroid of its triangles, in the metric of the sizes. One on a rim
/// moves towards the middle of its neighbours there.
void smooth(TriangleMesh &mesh, const Target &target) {
  std::vector<Point> shifts(mesh.vertices.size());
  for (unsigned v = 0; v < mesh.vertices.size(); ++v) {
    const Vertex &a = mesh.vertices[v];
    Point shift{};
    double total = 0;
    mesh.for_each_edge_from(v, [&](unsigned h) {
      const Vertex &b = mesh.vertices[mesh.to(h)];
      if (a.place != Place::inside) {
        const double weight = mesh.is_rim(h) ? 1 / (a.size + b.size) : 0;
        shift += weight / 2 * (b.position - a.position);
        total += weight;
        return;
      }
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

bool parts_a_wide_angle(const TriangleMesh &mesh, unsigned h) {
  // The other three edges are those along the rim, and the one to its tip.
  const auto is_last = [&](unsigned v) {
    return mesh.vertices[v].place != Place::inside && mesh.valence(v) == 4 &&
           needs_two_faces(mesh, v);
  };
  return is_last(mesh.from(h)) || is_last(mesh.to(h));
}

void split_wide_angles(TriangleMesh &mesh) {
  for (unsigned v = 0; v < mesh.vertices.size(); ++v)
    if (needs_two_faces(mesh, v) && mesh.valence(v) == 3) {
      const unsigned opposite = TriangleMesh::next(mesh.along_rim(v));
      Vertex middle = middle_of(mesh, opposite);
      // The triangle may be flat, so the new vertex lies a little way into the next.
      if (!mesh.is_rim(opposite))
        middle.position +=
            0.3 * (mesh.vertices[mesh.apex(mesh.twin(opposite))].position - middle.position);
      mesh.split(opposite, middle);
    }
}

bool try_collapse(TriangleMesh &mesh, unsigned h, Vertex merged) {
  const unsigned a = mesh.from(h);
  const unsigned b = mesh.to(h);
  if (!may_merge(mesh, h))
    return false;
  if (mesh.vertices[a].place != mesh.vertices[b].place)
    merged = mesh.vertices[mesh.vertices[a].place > mesh.vertices[b].place ? a : b];
  double before = 1;
  double after = 1;
  double longest = 0;
  for (const unsigned v : {a, b})
    mesh.for_each_outgoing(v, [&](unsigned g) {
      if (!mesh.is_in_film(g))
        return;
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
  Vertex middle = middle_of(mesh.vertices, ends.data(), 2);
  if (mesh.is_rim(h)) {
    middle.place = Place::rim;
    middle.curve = mesh.vertices[ends[mesh.is_in_film(h) ? 0 : 1]].curve;
  }
  return middle;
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
