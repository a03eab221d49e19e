#include "topology.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <algorithm>
#include <cstdint>

namespace surflow::surface_files {
namespace {

constexpr std::size_t max_pieces = 1000;

/// An edge as one face sees it: from this corner to the next.
struct Side {
  std::uint64_t edge;
  unsigned face;
  unsigned corner;
};

/// Calls visit(sides, n) for each edge, with the n sides that lie on it.
template <class Visit>
void for_each_edge(const Mesh &mesh, const Visit &visit) {
  std::vector<Side> sides;
  for (unsigned f = 0; f < mesh.faces.size(); ++f)
    for (unsigned corner = 0; corner < mesh.faces[f].size; ++corner) {
      const std::uint64_t a = mesh.faces[f][corner];
      const std::uint64_t b = mesh.faces[f][corner + 1];
      sides.push_back({std::min(a, b) << 32 | std::max(a, b), f, corner});
    }
  std::sort(sides.begin(), sides.end(),
            [](const Side &a, const Side &b) { return a.edge < b.edge; });
  for (std::size_t first = 0, end = 0; first < sides.size(); first = end) {
    while (end < sides.size() && sides[end].edge == sides[first].edge)
      ++end;
    visit(&sides[first], end - first);
  }
}

std::string middle(const Mesh &mesh, const Side &side) {
  const Face &face = mesh.faces[side.face];
  return to_string(0.5 * (mesh.vertices[face[side.corner]] + mesh.vertices[face[side.corner + 1]]));
}

/// The two sides of each edge.
std::vector<std::array<Side, 2>> paired_sides(const Mesh &mesh) {
  std::vector<std::array<Side, 2>> pairs;
  std::vector<Side> open;
  std::vector<Side> branching;
  for_each_edge(mesh, [&](const Side *sides, std::size_t n) {
    if (n == 2)
      pairs.push_back({sides[0], sides[1]});
    else
      (n == 1 ? open : branching).push_back(sides[0]);
  });
  if (!branching.empty())
    throw InputError(concat("the mesh has ", counted(branching.size(), "non-manifold edge"),
                            ", where more than two faces meet; one is at ",
                            middle(mesh, branching[0]),
                            ". Remove inner walls and loose faces in a mesh editor."));
  if (!open.empty()) {
    // Each hole has one edge that closes its rim.
    Groups rims(mesh.vertices.size());
    std::size_t n_holes = 0;
    for (const Side &side : open)
      if (!rims.join(mesh.faces[side.face][side.corner], mesh.faces[side.face][side.corner + 1]))
        ++n_holes;
    throw InputError(concat("the mesh is not closed: it has ", counted(n_holes, "hole"), " with ",
                            counted(open.size(), "open edge"), "; one is at ",
                            middle(mesh, open[0]), ". Fill the holes in a mesh editor."));
  }
  return pairs;
}

bool run_alike(const Mesh &mesh, const Side &a, const Side &b) {
  return mesh.faces[a.face][a.corner] == mesh.faces[b.face][b.corner];
}

/// The faces around a vertex must form a single fan.
void refuse_pinches(const Mesh &mesh, const std::vector<std::array<Side, 2>> &pairs) {
  Groups fans(4 * mesh.faces.size());
  const auto corner = [&](const Side &side, unsigned end) {
    return 4 * side.face + (side.corner + end) % mesh.faces[side.face].size;
  };
  for (const auto &[a, b] : pairs)
    for (const unsigned end : {0, 1})
      fans.join(corner(a, end), corner(b, run_alike(mesh, a, b) ? end : 1 - end));
  std::vector<unsigned> n_fans(mesh.vertices.size());
  std::vector<unsigned> pinches;
  for (unsigned f = 0; f < mesh.faces.size(); ++f)
    for (unsigned c = 0; c < mesh.faces[f].size; ++c)
      if (fans.of(4 * f + c) == 4 * f + c && ++n_fans[mesh.faces[f][c]] == 2)
        pinches.push_back(mesh.faces[f][c]);
  if (!pinches.empty())
    throw InputError(concat(
        "the mesh has ", counted(pinches.size(), "non-manifold vertex", "non-manifold vertices"),
        ", where two sheets touch; one is at ", to_string(mesh.vertices[pinches[0]]),
        ". Move the sheets apart in a mesh editor."));
}

/// A connected piece whose faces agree in orientation once those marked are turned.
struct Shell {
  std::vector<std::pair<unsigned, bool>> faces;
  Box box;
  double volume = 0;
  Piece piece;
};

/// Face f has the two sides 2f and 2f + 1. Joined across edges, they form two groups per piece.
std::vector<Shell> find_shells(const Mesh &mesh, const std::vector<std::array<Side, 2>> &pairs) {
  Groups sheets(2 * mesh.faces.size());
  for (const auto &[a, b] : pairs) {
    const unsigned turn = run_alike(mesh, a, b) ? 1 : 0;
    sheets.join(2 * a.face, 2 * b.face + turn);
    sheets.join(2 * a.face + 1, 2 * b.face + 1 - turn);
    if (sheets.of(2 * a.face) == sheets.of(2 * a.face + 1))
      throw InputError(concat("the mesh has no inside and outside, like a Klein bottle. Check how "
                              "the faces are joined near ",
                              middle(mesh, a), "."));
  }
  std::vector<Shell> shells;
  std::vector<std::size_t> shell_of_first_face(mesh.faces.size());
  for (unsigned f = 0; f < mesh.faces.size(); ++f) {
    const unsigned sheet = sheets.of(2 * f);
    if (sheet == 2 * f) {
      if (shells.size() == max_pieces)
        throw InputError(concat("the surface has more than ", max_pieces,
                                " pieces. Keep only those of interest."));
      shell_of_first_face[f] = shells.size();
      shells.emplace_back();
    }
    shells[shell_of_first_face[sheet / 2]].faces.emplace_back(f, sheet % 2 == 1);
  }
  return shells;
}

void measure(const Mesh &mesh, Shell &shell, std::vector<bool> &is_counted) {
  std::vector<Point> vertices;
  std::size_t n_sides = 0;
  for (const auto &[f, turned] : shell.faces) {
    const Face &face = mesh.faces[f];
    n_sides += face.size;
    for (unsigned c = 0; c < face.size; ++c)
      if (!is_counted[face[c]]) {
        is_counted[face[c]] = true;
        vertices.push_back(mesh.vertices[face[c]]);
      }
    const double sign = turned ? -1 : 1;
    mesh.for_each_triangle(face, [&](const Triangle &t) {
      shell.piece.area += norm(area_vector(t));
      shell.volume += sign * dot(area_vector(t), t[0] - vertices[0]) / 3;
    });
  }
  shell.box = box_around(vertices);
  // V - E + F = 2 - 2g
  shell.piece.genus = unsigned(2 + n_sides / 2 - vertices.size() - shell.faces.size()) / 2;
}

/// By the solid angle that the shell takes up (Van Oosterom and Strackee's formula).
bool encloses(const Mesh &mesh, const Shell &shell, const Point &point) {
  for (unsigned axis = 0; axis < 3; ++axis)
    if (point[axis] <= shell.box.lower[axis] || point[axis] >= shell.box.upper[axis])
      return false;
  double half_angle = 0;
  for (const auto &[f, turned] : shell.faces) {
    const double sign = turned ? -1 : 1;
    mesh.for_each_triangle(mesh.faces[f], [&](const Triangle &t) {
      const Point a = normalized(t[0] - point);
      const Point b = normalized(t[1] - point);
      const Point c = normalized(t[2] - point);
      half_angle += sign * std::atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
    });
  }
  return std::abs(half_angle) > M_PI;
}

} // namespace

double Mesh::area() const {
  double sum = 0;
  for (const Piece &piece : pieces)
    sum += piece.area;
  return sum;
}

double Mesh::volume() const {
  double sum = 0;
  for_each_triangle([&](const Triangle &t) { sum += dot(area_vector(t), t[0] - vertices[0]) / 3; });
  return sum;
}

std::string counted(std::size_t n, const std::string &one, const std::string &many) {
  if (n == 1)
    return "1 " + one;
  return concat(n, ' ', many.empty() ? one + 's' : many);
}

std::vector<bool> faces_at_open_edges(const Mesh &mesh) {
  std::vector<bool> is_open(mesh.faces.size());
  for_each_edge(mesh, [&](const Side *sides, std::size_t n) {
    if (n == 1)
      is_open[sides->face] = true;
  });
  return is_open;
}

std::size_t orient(Mesh &mesh) {
  const auto pairs = paired_sides(mesh);
  refuse_pinches(mesh, pairs);
  std::vector<Shell> shells = find_shells(mesh, pairs);
  std::vector<bool> is_counted(mesh.vertices.size());
  for (Shell &shell : shells)
    measure(mesh, shell, is_counted);

  std::vector<unsigned> to_turn;
  mesh.pieces.clear();
  for (const Shell &shell : shells) {
    bool is_inverted = shell.volume < 0;
    const Point &point = mesh.vertices[mesh.faces[shell.faces[0].first][0]];
    for (const Shell &other : shells)
      if (std::abs(other.volume) > std::abs(shell.volume) && encloses(mesh, other, point))
        is_inverted = !is_inverted;
    for (const auto &[f, turned] : shell.faces)
      if (turned != is_inverted)
        to_turn.push_back(f);
    mesh.pieces.push_back(shell.piece);
  }
  for (const unsigned f : to_turn)
    std::swap(mesh.faces[f].corners[1], mesh.faces[f].corners[mesh.faces[f].size - 1]);
  std::stable_sort(mesh.pieces.begin(), mesh.pieces.end(),
                   [](const Piece &a, const Piece &b) { return a.area > b.area; });
  return to_turn.size();
}

} // namespace surflow::surface_files
