#include "mend.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "holes.h"
#include "median.h"
#include "seams.h"
#include "soup.h"

#include <algorithm>
#include <numeric>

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

/// The edges that do not have two faces, each in the direction of one of its faces.
struct OddEdges {
  explicit OddEdges(const std::vector<std::vector<std::size_t>> &faces) {
    std::vector<std::pair<Edge, bool>> sides;
    for (const std::vector<std::size_t> &face : faces)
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

/// Lets each of the chosen vertices stand for those within the tolerance. Others stand for
/// themselves.
std::vector<std::size_t> merge_among(const std::vector<Point> &vertices,
                                     const std::vector<bool> &is_chosen, double tolerance) {
  std::vector<std::size_t> chosen;
  std::vector<Point> points;
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (is_chosen[v]) {
      chosen.push_back(v);
      points.push_back(vertices[v]);
    }
  std::vector<std::size_t> twin(vertices.size());
  std::iota(twin.begin(), twin.end(), 0);
  const std::vector<std::size_t> near = merge_points(points, tolerance);
  for (std::size_t i = 0; i < chosen.size(); ++i)
    twin[chosen[i]] = chosen[near[i]];
  return twin;
}

/// For each vertex, the one that it is a copy of. Copies on open edges may differ by rounding.
std::vector<std::size_t> find_twins(const Polygons &soup, const std::vector<bool> &is_used) {
  // Rounding moves a vertex by at most this share of an edge.
  constexpr double rounding = 1e-3;
  const std::vector<Point> &x = soup.vertices;
  std::vector<std::size_t> twin = merge_among(x, is_used, 0);
  std::vector<double> longest(x.size(), 0);
  std::vector<std::vector<std::size_t>> faces = soup.faces;
  for (std::vector<std::size_t> &face : faces)
    for (std::size_t c = 0; c < face.size(); ++c) {
      const std::size_t next = face[(c + 1) % face.size()];
      face[c] = twin[face[c]];
      for (const std::size_t v : {face[c], twin[next]})
        longest[v] = std::max(longest[v], norm(x[next] - x[face[c]]));
    }
  std::vector<bool> may_move = soup.from_volume ? is_used : std::vector<bool>(x.size(), false);
  if (!soup.from_volume)
    for (const auto &[a, b] : OddEdges(faces).open)
      may_move[a] = may_move[b] = true;
  const std::vector<std::size_t> near = merge_among(x, may_move, rounding * median_edge(soup));
  // The fine parts of a graded mesh have edges below the tolerance of the whole.
  for (std::size_t &v : twin)
    if (norm(x[near[v]] - x[v]) <= rounding * longest[v])
      v = near[v];
  return twin;
}

Seams clean(Polygons &soup, const Request &request, Repairs &repairs) {
  std::vector<bool> is_used(soup.vertices.size(), false);
  for (const std::vector<std::size_t> &face : soup.faces)
    for (const std::size_t corner : face)
      is_used[corner] = true;
  const std::vector<std::size_t> twin = find_twins(soup, is_used);
  Seams seams(soup, soup.from_volume ? std::vector<Edge>() : OddEdges(soup.faces).open, twin,
              request);
  for (std::vector<std::size_t> &face : soup.faces)
    for (std::size_t &corner : face)
      corner = twin[corner];
  const std::size_t n_unused = std::count(is_used.begin(), is_used.end(), false);
  repairs.note("dropped", soup.from_curved_cells ? 0 : n_unused, "unused vertex",
               "unused vertices");
  repairs.note("merged", drop_unused_vertices(soup) - n_unused, "duplicate vertex",
               "duplicate vertices");
  const std::size_t n_dropped = drop_collapsed_and_repeated_faces(soup);
  repairs.note("dropped", soup.from_volume ? 0 : n_dropped, "collapsed or duplicate face");
  return seams;
}

/// Parts the sheets that touch. The copies of their vertices come last.
std::size_t separate(Polygons &soup, Mending mending, Log &log) {
  const std::size_t n_copies = orient_and_separate(soup);
  if (n_copies == 0)
    return 0;
  const std::string place = to_string(soup.vertices.back());
  if (mending == Mending::none)
    throw InputError("Mend", concat("sheets of the mesh touch at ", place,
                                    ", and must be parted to make a surface. Remove this entry."));
  log.warn("sheets-parted", concat("Sheets of the mesh that touch were parted at ",
                                   counted(n_copies, "vertex", "vertices"), ", as at ", place,
                                   ". Set Surface/Mend = none to refuse such a mesh."));
  return n_copies;
}

void report(const ClosedUp &done, Log &log) {
  if (const std::vector<Point> &holes = done.filled_holes; !holes.empty())
    log.warn("holes-filled",
             concat("Mending filled ", counted(holes.size(), "small hole"), " of the mesh, as at ",
                    to_string(holes[0]), ". Set Surface/Mend = seams to keep every hole."));
  if (const std::vector<Point> &faces = done.dropped_faces; !faces.empty())
    log.warn("faces-dropped", concat("Mending dropped ", counted(faces.size(), "dangling face"),
                                     " of the mesh, as at ", to_string(faces[0]),
                                     ". Set Surface/Mend = seams to keep every sheet."));
}

void report(const Seams::Outcome &done, Log &log) {
  if (!done.joined.empty())
    log.warn("seams-joined",
             concat("Mending joined the mesh along ", counted(done.joined.size(), "edge"),
                    " with doubled vertices, as at ", to_string(done.joined[0]),
                    ". If that is a slit, set Surface/Mend = none."));
  if (!done.cut.empty())
    log.warn("curve-opened",
             concat("A subsection Boundary names a curve that runs within the film, which is slit "
                    "open along ",
                    counted(done.cut.size(), "edge"), ", as at ", to_string(done.cut[0]),
                    ". To claim only rims, give the subsection a Where."));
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

/// Refuses the rims that the mesh has only because its faces had to be parted.
void check_rims(const Mesh &mesh, const std::vector<Loop> &rims, const OddEdges &given,
                const OddEdges &parted) {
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

std::vector<Shell> shells_with(const std::vector<Loop> &rims, const Mesh &mesh) {
  std::vector<Shell> shells = shells_of(mesh);
  const std::vector<std::size_t> shell_of_vertex = shells_by_vertex(mesh, shells);
  for (const Loop &rim : rims) {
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

Mesh mend(const Polygons &polygons, const Request &request, Log &log) {
  const Walls walls = request.shaping.walls;
  if (walls == Walls::middle)
    throw InputError("Walls", "the middle of a shell is found in images only. For a mesh, choose "
                              "'outer' or 'all'.");
  Repairs repairs;
  Polygons soup = with_short_slits_halved(polygons, request);
  const FileCurves curves(soup);
  const Seams seams = clean(soup, request, repairs);
  const OddEdges given(soup.faces);
  const std::size_t n_copies = separate(soup, request.shaping.mending, log);
  Mesh mesh = triangles_and_quads(soup, repairs);
  std::vector<Loop> rims;
  if (n_copies > 0 || !given.open.empty()) {
    if (request.shaping.mending == Mending::defects)
      report(close_up(mesh, curves), log);
    rims = loops_of(mesh);
    check_rims(mesh, rims, given, OddEdges(soup.faces));
  }
  const Seams::Outcome outcome = seams.open_slits(mesh);
  report(outcome, log);
  repairs.note("kept slits open along", outcome.n_slit_edges, "edge");
  if (outcome.n_slit_edges > 0)
    rims = loops_of(mesh);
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
    log.info("  These faces are small parts of its curved cells");
  mesh.curves = curves.on_rims(mesh);
  std::string names;
  for (const MeshCurve &curve : mesh.curves)
    names += concat(names.empty() ? "" : ", ", curve.name);
  if (!names.empty())
    log.info("  Its curves: " + names);
  if (!repairs.text.empty())
    log.info("  Mended: " + repairs.text);
  return mesh;
}

} // namespace surflow::surface_files
