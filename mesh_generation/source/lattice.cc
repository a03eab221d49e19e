#include "lattice.h"

#include <surflow/geometry/local_shape.h>

#include "remesher.h"

#include <algorithm>

namespace surflow::meshing {
namespace {

/// Of the four arms of a vertex's cross, the one closest to a direction.
Point nearest_arm(const Vertex &vertex, const Point &direction) {
  const Point other = cross(vertex.normal, vertex.arm);
  const double along = dot(vertex.arm, direction);
  const double across = dot(other, direction);
  return std::abs(along) >= std::abs(across) ? std::copysign(1.0, along) * vertex.arm
                                             : std::copysign(1.0, across) * other;
}

/// Averaging in space, and not along the surface, also turns the crosses to the lines of curvature.
/// On a rim they follow that.
void average_cross(TriangleMesh &mesh, unsigned v) {
  Vertex &vertex = mesh.vertices[v];
  Point sum = 1e-3 * vertex.arm;
  if (vertex.place == Place::inside)
    mesh.for_each_outgoing(v,
                           [&](unsigned h) { sum += nearest_arm(mesh.vertices[mesh.to(h)], sum); });
  else if (vertex.place != Place::tip)
    sum = normalized(mesh.vertices[mesh.to(mesh.along_rim(v))].position - vertex.position);
  sum -= dot(sum, vertex.normal) * vertex.normal;
  vertex.arm = norm(sum) > 1e-6 ? normalized(sum) : Tangents(vertex.normal).first;
}

/// Spreads the crosses out from the rims, or from one vertex of each piece, which leaves few
/// singular points.
void choose_crosses(TriangleMesh &mesh) {
  std::vector<unsigned> order;
  std::vector<bool> is_listed(mesh.vertices.size());
  const auto list = [&](unsigned v) {
    if (!is_listed[v])
      order.push_back(v);
    is_listed[v] = true;
  };
  for (unsigned v = 0; v < mesh.vertices.size(); ++v)
    if (mesh.vertices[v].place != Place::inside)
      list(v);
  for (unsigned seed = 0, done = 0; seed < mesh.vertices.size(); ++seed)
    for (list(seed); done < order.size(); ++done)
      mesh.for_each_outgoing(order[done], [&](unsigned h) { list(mesh.to(h)); });
  for (unsigned sweep = 0; sweep < 50; ++sweep)
    for (const unsigned v : order)
      average_cross(mesh, v);
}

/// An edge in the lattice between its ends: `along` is about 1, and `across` about 0 or ±1.
struct LatticeEdge {
  LatticeEdge(const TriangleMesh &mesh, unsigned h) {
    const Vertex &a = mesh.vertices[mesh.from(h)];
    const Vertex &b = mesh.vertices[mesh.to(h)];
    const Point edge = b.position - a.position;
    const double spacing = a.size + b.size;
    Vertex middle{{}, normalized(a.normal + b.normal), 0, a.arm + nearest_arm(b, a.arm)};
    middle.arm = normalized(middle.arm - dot(middle.arm, middle.normal) * middle.normal);
    first = spacing * nearest_arm(middle, edge);
    second = cross(middle.normal, first);
    along = dot(edge, first) / (spacing * spacing);
    across = dot(edge, second) / (spacing * spacing);
  }

  /// How far the edge is from the nearest side or diagonal. It fades halfway between the two.
  Point excess() const {
    const double aside = across - std::clamp(std::round(across), -1.0, 1.0);
    return (along - 1) * first + aside * std::max(0.0, 1 - 3 * aside * aside) * second;
  }

  Point first{};
  Point second{};
  double along = 0;
  double across = 0;
};

/// Removes vertices where the lattice is crowded, and adds some where it has gaps.
void repair(TriangleMesh &mesh) {
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h)
    if (mesh.is_edge(h) && LatticeEdge(mesh, h).along < 0.72)
      try_collapse(mesh, h, middle_of(mesh, h));
  mesh.compact();
  flip_to_delaunay(mesh);
  for (unsigned h = 0, end = mesh.n_half_edges(); h < end; ++h)
    if (mesh.is_edge(h) && LatticeEdge(mesh, h).along > 1.38)
      mesh.split(h, middle_of(mesh, h));
  flip_to_delaunay(mesh);
}

void pull_to_lattice(TriangleMesh &mesh, const Target &target) {
  for (unsigned v = 0; v < mesh.vertices.size(); ++v)
    average_cross(mesh, v);
  std::vector<Point> shifts(mesh.vertices.size());
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h)
    if (mesh.is_edge(h)) {
      const Point excess = LatticeEdge(mesh, h).excess();
      shifts[mesh.from(h)] += excess;
      shifts[mesh.to(h)] -= excess;
    }
  for (unsigned v = 0; v < shifts.size(); ++v)
    shifts[v] = 1.4 / mesh.valence(v) * shifts[v];
  target.slide(mesh.vertices, shifts);
  flip_to_delaunay(mesh);
}

} // namespace

void align_to_lattice(TriangleMesh &mesh, const Target &target) {
  choose_crosses(mesh);
  constexpr unsigned rounds = 9;
  for (unsigned round = 0; round < rounds; ++round) {
    if (round > 0) {
      repair(mesh);
      target.update_sizes(mesh.vertices);
    }
    for (unsigned step = 0; step < (round + 1 < rounds ? 4 : 7); ++step)
      pull_to_lattice(mesh, target);
  }
}

} // namespace surflow::meshing
