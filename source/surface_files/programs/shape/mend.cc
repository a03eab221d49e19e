#include "mend.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "median.h"
#include "soup.h"

#include <algorithm>
#include <map>
#include <set>

namespace surflow::surface_files {
namespace {

/// What was done to a mesh, in words.
struct Repairs {
  std::string text;

  void note(const std::string &verb, std::size_t n, const std::string &one,
            const std::string &many = "") {
    if (n > 0)
      text += concat(text.empty() ? "" : ", ", verb, ' ', counted(n, one, many));
  }
};

using Edge = std::array<std::size_t, 2>;

/// The edges that do not have two faces, each in the direction of one of its faces.
struct OddEdges {
  explicit OddEdges(const Polygons &soup) {
    std::vector<std::pair<Edge, bool>> sides;
    for (const std::vector<std::size_t> &face : soup.faces)
      for (std::size_t c = 0; c < face.size(); ++c) {
        const auto [lower, upper] = std::minmax(face[c], face[(c + 1) % face.size()]);
        sides.push_back({{lower, upper}, lower == face[c]});
      }
    std::sort(sides.begin(), sides.end());
    for (std::size_t first = 0, end = 0; first < sides.size(); first = end) {
      const auto &[edge, rises] = sides[first];
      while (end < sides.size() && sides[end].first == edge)
        ++end;
      if (end - first != 2)
        (end - first == 1 ? open : branching).push_back(rises ? edge : Edge{edge[1], edge[0]});
    }
  }

  std::vector<Edge> open;
  std::vector<Edge> branching;
};

std::string middle(const std::vector<Point> &vertices, const Edge &edge) {
  return to_string(0.5 * (vertices[edge[0]] + vertices[edge[1]]));
}

double median_edge(const Polygons &soup) {
  std::vector<double> lengths{0};
  for (const std::vector<std::size_t> &face : soup.faces)
    if (face.size() > 1)
      lengths.push_back(norm(soup.vertices[face[1]] - soup.vertices[face[0]]));
  return median_of(std::move(lengths));
}

void clean(Polygons &soup, Repairs &repairs) {
  const std::size_t n_unused = drop_unused_vertices(soup);
  repairs.note("dropped", soup.from_curved_cells ? 0 : n_unused, "unused vertex",
               "unused vertices");
  // Copies of a vertex may differ by rounding. But short edges of a closed mesh are left alone.
  std::size_t n_merged = weld(soup, 0);
  if (soup.from_volume || !OddEdges(soup).open.empty())
    n_merged += weld(soup, 1e-3 * median_edge(soup));
  repairs.note("merged", n_merged, "duplicate vertex", "duplicate vertices");
  const std::size_t n_dropped = drop_collapsed_and_repeated_faces(soup);
  repairs.note("dropped", soup.from_volume ? 0 : n_dropped, "collapsed or duplicate face");
}

/// A convex polygon is split at its centre, which gives the best triangles.
void add_polygon(Mesh &mesh, const std::vector<std::size_t> &corners) {
  const std::size_t n = corners.size();
  const Point first = mesh.vertices[corners[0]];
  Point center = first;
  for (const std::size_t corner : corners)
    center += (1.0 / double(n)) * (mesh.vertices[corner] - first);
  std::vector<Point> sectors;
  Point normal{};
  for (std::size_t i = 0; i < n; ++i)
    normal += sectors.emplace_back(
        area_vector({center, mesh.vertices[corners[i]], mesh.vertices[corners[(i + 1) % n]]}));
  if (std::all_of(sectors.begin(), sectors.end(),
                  [&](const Point &s) { return dot(s, normal) >= 0; })) {
    for (std::size_t i = 0; i < n; ++i)
      mesh.faces.push_back(
          {{unsigned(mesh.vertices.size()), unsigned(corners[i]), unsigned(corners[(i + 1) % n])},
           3});
    mesh.vertices.push_back(center);
    return;
  }
  // The time grows with the cube of the corners.
  const std::vector<Face> triangles = n <= 300 ? span(mesh.vertices, corners) : std::vector<Face>();
  if (triangles.empty())
    throw InputError(concat("the face with ", n, " corners at ", to_string(center),
                            " cannot be split. Export the mesh as triangles."));
  mesh.faces.insert(mesh.faces.end(), triangles.begin(), triangles.end());
}

Mesh triangles_and_quads(const Polygons &soup, Repairs &repairs) {
  Mesh mesh{soup.vertices, {}, {}};
  std::size_t n_split = 0;
  for (const std::vector<std::size_t> &corners : soup.faces)
    if (corners.size() > 4) {
      add_polygon(mesh, corners);
      ++n_split;
    } else {
      Face &face = mesh.faces.emplace_back(Face{{}, unsigned(corners.size())});
      std::copy(corners.begin(), corners.end(), face.corners.begin());
    }
  repairs.note("split", n_split, "polygon");
  return mesh;
}

/// The vertices around each hole of an oriented mesh, in the order of the faces that would fill it.
std::vector<std::vector<std::size_t>> rims_of(const std::vector<Edge> &open_edges) {
  std::map<std::size_t, std::size_t> next;
  for (const auto &[from, to] : open_edges)
    next[to] = from;
  std::vector<std::vector<std::size_t>> rims;
  while (!next.empty()) {
    std::vector<std::size_t> &rim = rims.emplace_back();
    for (auto step = next.begin(); step != next.end();
         step = next.find(next.extract(step).mapped()))
      rim.push_back(step->first);
  }
  return rims;
}

std::vector<std::size_t> shells_by_vertex(const Mesh &mesh, const std::vector<Shell> &shells) {
  std::vector<std::size_t> shell_of_vertex(mesh.vertices.size());
  for (std::size_t s = 0; s < shells.size(); ++s)
    for (const unsigned f : shells[s].faces)
      for (unsigned c = 0; c < mesh.faces[f].size; ++c)
        shell_of_vertex[mesh.faces[f][c]] = s;
  return shell_of_vertex;
}

/// Whether a hole looks like a few lost faces or a crack, and not like an opening.
bool is_small_hole(std::size_t n_edges, double share_of_area) {
  return share_of_area <= (n_edges <= 4 ? 0.1 : n_edges <= 12 ? 0.03 : 1e-5);
}

/// Fills small holes and drops small open sheets. Returns the rims that are left.
std::vector<std::vector<std::size_t>> close_up(Mesh &mesh, const std::vector<Edge> &open_edges,
                                               Repairs &repairs) {
  const std::vector<Shell> shells = shells_of(mesh);
  const std::vector<std::size_t> shell_of_vertex = shells_by_vertex(mesh, shells);

  std::vector<std::vector<std::size_t>> left;
  std::set<std::size_t> dangling;
  std::size_t n_filled = 0;
  for (const std::vector<std::size_t> &rim : rims_of(open_edges)) {
    const std::size_t s = shell_of_vertex[rim[0]];
    const std::vector<Face> patch =
        rim.size() >= 3 && rim.size() <= 100 ? span(mesh.vertices, rim) : std::vector<Face>();
    double area = 0;
    for (const Face &face : patch)
      mesh.for_each_triangle(face, [&](const Triangle &t) { area += norm(area_vector(t)); });
    if (!patch.empty() && is_small_hole(rim.size(), area / shells[s].area)) {
      mesh.faces.insert(mesh.faces.end(), patch.begin(), patch.end());
      ++n_filled;
    } else if (shells[s].area <= (s == 0                        ? 0
                                  : shells[s].faces.size() <= 4 ? 0.5
                                                                : 0.02) *
                                     shells[0].area) {
      dangling.insert(s);
    } else {
      left.push_back(rim);
    }
  }
  const auto dangles = [&](const Face &face) {
    return dangling.count(shell_of_vertex[face[0]]) > 0;
  };
  repairs.note("filled", n_filled, "small hole");
  repairs.note("dropped", std::count_if(mesh.faces.begin(), mesh.faces.end(), dangles),
               "dangling face");
  mesh.faces.erase(std::remove_if(mesh.faces.begin(), mesh.faces.end(), dangles), mesh.faces.end());
  return left;
}

/// Refuses the rims that the mesh has only because its faces had to be parted.
void check_rims(const Mesh &mesh, const std::vector<std::vector<std::size_t>> &rims,
                const OddEdges &given, const OddEdges &parted) {
  if (!rims.empty() && !given.branching.empty())
    throw InputError(concat("the mesh has ", counted(given.branching.size(), "non-manifold edge"),
                            ", where more than two faces meet; one is at ",
                            middle(mesh.vertices, given.branching[0]),
                            ". Remove inner walls and loose sheets in a mesh editor."));
  if (!rims.empty() && parted.open.size() > given.open.size())
    throw InputError(concat("the mesh has no inside and outside, like a Klein bottle or a Moebius "
                            "strip. Check how the faces are joined near ",
                            middle(mesh.vertices, {rims[0].front(), rims[0].back()}), "."));
}

std::vector<Shell> shells_with(const std::vector<std::vector<std::size_t>> &rims,
                               const Mesh &mesh) {
  std::vector<Shell> shells = shells_of(mesh);
  const std::vector<std::size_t> shell_of_vertex = shells_by_vertex(mesh, shells);
  for (const std::vector<std::size_t> &rim : rims) {
    Shell &shell = shells[shell_of_vertex[rim[0]]];
    ++shell.n_rims;
    // As if one face filled it.
    shell.twice_euler += 2 - long(rim.size());
  }
  return shells;
}

/// By the solid angle that the shell takes up (Van Oosterom and Strackee's formula).
bool encloses(const Mesh &mesh, const Shell &shell, const Point &point) {
  double half_angle = 0;
  for (const unsigned f : shell.faces)
    mesh.for_each_triangle(mesh.faces[f], [&](const Triangle &t) {
      const Point a = normalized(t[0] - point);
      const Point b = normalized(t[1] - point);
      const Point c = normalized(t[2] - point);
      half_angle += std::atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
    });
  return std::abs(half_angle) > M_PI;
}

/// Turns each closed shell away from the body. Returns those that the walls include.
std::vector<Shell> face_outwards(Mesh &mesh, const std::vector<Shell> &shells, Walls walls,
                                 Repairs &repairs) {
  std::vector<Box> boxes;
  for (const Shell &shell : shells) {
    std::vector<Point> corners;
    for (const unsigned f : shell.faces)
      mesh.for_each_triangle(mesh.faces[f], [&](const Triangle &t) {
        corners.insert(corners.end(), t.begin(), t.end());
      });
    boxes.push_back(box_around(corners));
  }
  std::vector<Shell> kept;
  std::size_t n_turned = 0;
  for (const Shell &shell : shells) {
    // Shells may share a vertex, but not the middle of a face.
    const Face &face = mesh.faces[shell.faces[0]];
    const Point point =
        (1.0 / 3) * (mesh.vertices[face[0]] + mesh.vertices[face[1]] + mesh.vertices[face[2]]);
    unsigned depth = 0;
    for (std::size_t s = 0; s < shells.size(); ++s)
      if (shell.n_rims + shells[s].n_rims == 0 &&
          std::abs(shells[s].volume) > std::abs(shell.volume) && boxes[s].meets({point, point}) &&
          encloses(mesh, shells[s], point))
        ++depth;
    if (shell.n_rims == 0 && (shell.volume < 0) != (depth % 2 == 1)) {
      ++n_turned;
      for (const unsigned f : shell.faces)
        Mesh::turn(mesh.faces[f]);
    }
    if (depth == 0 || walls == Walls::all)
      kept.push_back(shell);
  }
  repairs.note("turned", n_turned, "inward piece");
  repairs.note("dropped", shells.size() - kept.size(), "inner wall");
  return kept;
}

} // namespace

Mesh mend(const Polygons &polygons, Walls walls, Log &log) {
  if (walls == Walls::middle)
    throw InputError("Walls", "the middle of a shell is found in images only. For a mesh, choose "
                              "'outer' or 'all'.");
  Repairs repairs;
  Polygons soup = polygons;
  clean(soup, repairs);
  const OddEdges given(soup);
  const std::size_t n_copies = orient_and_separate(soup);
  repairs.note("separated sheets at", n_copies, "vertex", "vertices");
  Mesh mesh = triangles_and_quads(soup, repairs);
  std::vector<std::vector<std::size_t>> rims;
  if (n_copies > 0 || !given.open.empty()) {
    const OddEdges parted(soup);
    rims = close_up(mesh, parted.open, repairs);
    check_rims(mesh, rims, given, parted);
  }
  if (mesh.faces.empty())
    throw InputError("the file has no faces. Points or lines alone do not define a surface.");
  keep_shells(mesh, face_outwards(mesh, shells_with(rims, mesh), walls, repairs));
  if (!((mesh.is_open() || mesh.volume() > 1e-9 * std::pow(mesh.area(), 1.5)) && mesh.area() > 0))
    throw InputError("the mesh encloses no volume. Check that it is the whole surface of a body.");

  log.info(concat("  Read ", polygons.from_volume ? "the boundary of a volume mesh" : "a mesh",
                  ": ", mesh.faces.size(), " faces, ", counted(mesh.pieces.size(), "piece"),
                  rims.empty() ? "" : " with " + counted(rims.size(), "rim"), ", area ",
                  mesh.area()));
  if (polygons.from_curved_cells)
    log.info("  Of the curved cells, only the corners are used");
  if (!repairs.text.empty())
    log.info("  Mended: " + repairs.text);
  return mesh;
}

} // namespace surflow::surface_files
