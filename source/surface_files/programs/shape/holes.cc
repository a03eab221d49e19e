#include "holes.h"

#include "soup.h"

#include <map>
#include <utility>

namespace surflow::surface_files {
namespace {

/// The time to span a loop grows with the cube of its edges.
constexpr std::size_t max_hole_edges = 100;
/// Hanging nodes leave cracks, whose width is only this share of their edges.
constexpr double crack_width = 0.002;
/// One lost vertex leaves a hole of up to so many edges. Gmsh gives a circle at least seven.
constexpr std::size_t edges_around_vertex = 6;
/// The triangles that fill in for lost faces are about as large as their neighbours.
constexpr double lost_face_size = 1.25;

struct Hole {
  Loop loop;
  std::size_t shell = 0;
  /// It is empty if the hole is too large or is meant.
  std::vector<Face> patch = {};
  bool is_crack = false;
  /// For its piece, it is no real opening.
  bool is_small = false;
  /// The mean area of the patch's triangles, over that of the triangles around it.
  double coarseness = 0;
};

using AreasByEdge = std::map<std::pair<std::size_t, std::size_t>, double>;

double area_of(const Mesh &mesh, const Face &face) {
  double area = 0;
  mesh.for_each_triangle(face, [&](const Triangle &t) { area += norm(area_vector(t)); });
  return area;
}

/// For each edge of the loops, the area of a triangle of the face beside it.
AreasByEdge areas_beside(const std::vector<Loop> &loops, const Mesh &mesh) {
  AreasByEdge areas;
  for (const Loop &loop : loops)
    for (std::size_t i = 0; i < loop.size(); ++i)
      areas[{loop[i], loop[(i + 1) % loop.size()]}];
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      if (const auto found = areas.find({face[c + 1], face[c]}); found != areas.end())
        found->second = area_of(mesh, face) / (face.size - 2);
  return areas;
}

/// The share of its piece's area below which a hole with so many edges is no real opening.
double small_share(std::size_t n_edges) {
  return n_edges <= 4 ? 0.1 : n_edges <= 12 ? 0.03 : 1e-5;
}

void span_hole(Hole &hole, const Mesh &mesh, const AreasByEdge &beside, double area_of_shell) {
  const std::size_t n = hole.loop.size();
  hole.patch = span(mesh.vertices, hole.loop);
  if (hole.patch.empty())
    return;
  double area = 0;
  for (const Face &face : hole.patch)
    area += area_of(mesh, face);
  double edge = 0;
  double neighbour = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const std::pair ends{hole.loop[i], hole.loop[(i + 1) % n]};
    edge += norm(mesh.vertices[ends.second] - mesh.vertices[ends.first]) / double(n);
    neighbour += beside.at(ends) / double(n);
  }
  hole.is_crack = 2 * area / (double(n) * edge) < crack_width * edge;
  hole.is_small = area < small_share(hole.is_crack ? 3 : n) * area_of_shell;
  hole.coarseness = area / double(n - 2) / neighbour;
}

/// In a film that has openings anyway, a hole may well be a post, however coarse.
bool is_defect(const Hole &hole, bool has_openings) {
  const std::size_t n = hole.loop.size();
  if (!hole.is_small || hole.is_crack)
    return hole.is_small;
  return has_openings ? n == 3 : n <= edges_around_vertex || hole.coarseness <= lost_face_size;
}

/// A scrap has a few faces, or very little area.
bool is_scrap(const Shell &shell, const Shell &largest) {
  return shell.area <= (shell.faces.size() <= 4 ? 0.5 : 0.02) * largest.area;
}

} // namespace

std::vector<Loop> loops_of(const Mesh &mesh) {
  std::map<std::size_t, std::size_t> next;
  for (const auto &[from, to] : mesh.open_edges())
    next[to] = from;
  std::vector<Loop> loops;
  while (!next.empty()) {
    Loop &loop = loops.emplace_back();
    for (auto step = next.begin(); step != next.end();
         step = next.find(next.extract(step).mapped()))
      loop.push_back(step->first);
  }
  return loops;
}

ClosedUp close_up(Mesh &mesh, const FileCurves &curves) {
  const std::vector<Shell> shells = shells_of(mesh);
  const std::vector<std::size_t> shell_of_vertex = shells_by_vertex(mesh, shells);
  const std::vector<Loop> loops = loops_of(mesh);
  const AreasByEdge beside = areas_beside(loops, mesh);

  std::vector<Hole> holes;
  std::vector<bool> has_openings(shells.size(), false);
  std::vector<bool> is_meant(shells.size(), false);
  for (const Loop &loop : loops) {
    Hole &hole = holes.emplace_back(Hole{loop, shell_of_vertex[loop[0]]});
    if (curves.follow(mesh, loop))
      is_meant[hole.shell] = true;
    else if (loop.size() >= 3 && loop.size() <= max_hole_edges)
      span_hole(hole, mesh, beside, shells[hole.shell].area);
    has_openings[hole.shell] = has_openings[hole.shell] || !hole.is_small;
  }

  ClosedUp done;
  const auto is_dropped = [&](std::size_t s) {
    return has_openings[s] && !is_meant[s] && is_scrap(shells[s], shells[0]);
  };
  for (const Hole &hole : holes)
    if (!is_dropped(hole.shell) && is_defect(hole, has_openings[hole.shell])) {
      mesh.faces.insert(mesh.faces.end(), hole.patch.begin(), hole.patch.end());
      done.filled_holes.push_back(mesh.vertices[hole.loop[0]]);
    }
  for (const Face &face : std::exchange(mesh.faces, {}))
    if (is_dropped(shell_of_vertex[face[0]]))
      done.dropped_faces.push_back(mesh.vertices[face[0]]);
    else
      mesh.faces.push_back(face);
  return done;
}

} // namespace surflow::surface_files
