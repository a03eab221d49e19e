#include <surflow/discretization/trace/cut_polygons.h>

#include <cmath>
#include <utility>

namespace surflow {

namespace {

/// The corners of each face, counter-clockwise as seen from outside the cube.
constexpr std::array<std::array<unsigned, 4>, 6> faces = {
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

/// A cut edge is named by its two ends.
unsigned edge_name(unsigned outside, unsigned inside) {
  return 8 * outside + inside;
}
constexpr unsigned no_edge = 0;

Point crossing(const Trilinear &level, unsigned edge) {
  const auto corner = [](unsigned v) {
    return Point{1.0 * (v & 1U), 0.5 * (v & 2U), 0.25 * (v & 4U)};
  };
  const double outside = level.corner[edge / 8];
  const double t = outside / (outside - level.corner[edge % 8]);
  return corner(edge / 8) + t * (corner(edge % 8) - corner(edge / 8));
}

/// For each cut edge, the next one of its loop.
std::array<unsigned, 64> link_edges(const Trilinear &level) {
  std::array<unsigned, 64> next{};
  for (const std::array<unsigned, 4> &face : faces)
    for (unsigned i = 0; i < 4; ++i) {
      const auto vertex = [&](unsigned j) { return face[(i + j) % 4]; };
      const auto value = [&](unsigned j) { return level.corner[vertex(j)]; };
      if (value(0) < 0 || value(1) > 0)
        continue;
      unsigned last_inside = 1;
      while (value(last_inside + 1) < 0)
        ++last_inside;
      // With alternating signs, the value at the saddle says which corners are connected.
      if (value(2) > 0 && value(3) < 0 && value(0) * value(2) < value(1) * value(3))
        last_inside = 3;
      next[edge_name(vertex(0), vertex(1))] =
          edge_name(vertex(last_inside + 1), vertex(last_inside));
    }
  return next;
}

} // namespace

std::vector<std::vector<Point>> cut_polygons(const Trilinear &level) {
  std::array<unsigned, 64> next = link_edges(level);
  std::vector<std::vector<Point>> polygons;
  for (unsigned first = 0; first < next.size(); ++first)
    if (next[first] != no_edge) {
      std::vector<Point> &polygon = polygons.emplace_back();
      for (unsigned edge = first; next[edge] != no_edge; edge = std::exchange(next[edge], no_edge))
        polygon.push_back(crossing(level, edge));
    }
  return polygons;
}

Point snap_to_zero_set(const Trilinear &level, Point point, bool keep_faces) {
  Point free{1, 1, 1};
  for (unsigned axis = 0; axis < 3; ++axis)
    if (keep_faces && std::min(std::abs(point[axis]), std::abs(point[axis] - 1)) < 1e-13)
      free[axis] = 0;
  for (unsigned iteration = 0; iteration < 10; ++iteration) {
    Point direction = level.gradient(point);
    for (unsigned axis = 0; axis < 3; ++axis)
      direction[axis] *= free[axis];
    const double slope = norm(direction);
    const double distance = level.value(point) / slope;
    if (!std::isfinite(distance) || std::abs(distance) < 1e-15)
      break;
    point -= (std::clamp(distance, -0.25, 0.25) / slope) * direction;
  }
  return point;
}

std::vector<Point> triangle_nodes(const Trilinear &level, unsigned degree) {
  std::vector<Point> nodes;
  const double spacing = 1.0 / degree;
  for (const std::vector<Point> &polygon : cut_polygons(level))
    for (std::size_t corner = 2; corner < polygon.size(); ++corner) {
      const Point first_side = polygon[corner - 1] - polygon[0];
      const Point second_side = polygon[corner] - polygon[0];
      for (unsigned j = 0; j <= degree; ++j)
        for (unsigned i = 0; i + j <= degree; ++i)
          nodes.push_back(snap_to_zero_set(
              level, polygon[0] + (i * spacing) * first_side + (j * spacing) * second_side, true));
    }
  return nodes;
}

std::vector<Point> quadrilateral_nodes(const Trilinear &level, unsigned degree) {
  const auto between = [&](const Point &from, const Point &to, unsigned step) {
    return from + (1.0 * step / degree) * (to - from);
  };
  std::vector<Point> nodes;
  for (const std::vector<Point> &polygon : cut_polygons(level))
    for (std::size_t corner = 2; corner < polygon.size(); corner += 2) {
      const Point &last = polygon[std::min(corner + 1, polygon.size() - 1)];
      for (unsigned j = 0; j <= degree; ++j) {
        const Point left = between(polygon[0], last, j);
        const Point right = between(polygon[corner - 1], polygon[corner], j);
        for (unsigned i = 0; i <= degree; ++i)
          nodes.push_back(snap_to_zero_set(level, between(left, right, i), true));
      }
    }
  return nodes;
}

CutStatistics::CutStatistics(const CutMesh &mesh) {
  double n_polygons = 0;
  double n_corners = 0;
  double longest_sides = 0;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    for (const std::vector<Point> &polygon : cut_polygons(mesh.level[cell])) {
      double longest = 0;
      for (std::size_t i = 0; i < polygon.size(); ++i)
        longest = std::max(longest, norm(polygon[(i + 1) % polygon.size()] - polygon[i]));
      ++n_polygons;
      n_corners += static_cast<double>(polygon.size());
      longest_sides += mesh.size_of(cell) * longest;
    }
  const Communicator &communicator = mesh.communicator;
  // Four polygons share a corner and two a side: V - E + F = corners/4 - corners/2 + polygons.
  // Two corners on the side of a larger polygon add a vertex and an edge, so this holds there too.
  euler_characteristic = std::lround(communicator.sum(n_polygons - n_corners / 4));
  surface_mesh_size = communicator.sum(longest_sides) / std::max(1.0, communicator.sum(n_polygons));
}

} // namespace surflow
