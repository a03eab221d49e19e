#include "signed_distance.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>

namespace surflow::surface_files {
namespace {

/// Symmetric meshes are full of ties, which round-off must not settle: it depends on the units.
constexpr double tie = 1e-6;

/// The nodes of the cells that the triangle's box meets.
std::array<Node, 2> nodes_around(const Triangle &t) {
  std::array<Node, 2> range{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    range[0][axis] = int(std::min({t[0][axis], t[1][axis], t[2][axis]}) - tie);
    range[1][axis] = int(std::max({t[0][axis], t[1][axis], t[2][axis]}) + tie) + 2;
  }
  return range;
}

/// Where the line along x through a node crosses a triangle. With y and z rounded to multiples of
/// 1 / scale the test is exact, so a line through an edge or a vertex is counted once.
struct Crossing {
  /// 1 where the line leaves the body, -1 where it enters, 0 if it misses.
  int direction = 0;
  double x = 0;
};

Crossing find_crossing(const Triangle &t, const Node &node, std::int64_t scale) {
  const auto offset = [&](unsigned corner, unsigned axis) {
    return std::int64_t(t[corner % 3][axis] * double(scale)) - node[axis] * scale;
  };
  int sum_of_signs = 0;
  double sum_of_weights = 0;
  double x = 0;
  for (unsigned i = 0; i < 3; ++i) {
    const std::int64_t weight = offset(i, 1) * offset(i + 1, 2) - offset(i, 2) * offset(i + 1, 1);
    // Ties are settled as if the line were moved by (ε, ε²) in y and z.
    for (const std::int64_t side :
         {weight, offset(i, 2) - offset(i + 1, 2), offset(i + 1, 1) - offset(i, 1)})
      if (side != 0) {
        sum_of_signs += side > 0 ? 1 : -1;
        break;
      }
    sum_of_weights += double(weight);
    x += double(weight) * t[(i + 2) % 3][0];
  }
  return std::abs(sum_of_signs) == 3 ? Crossing{sum_of_signs / 3, x / sum_of_weights} : Crossing{};
}

} // namespace

void bisect(const Triangle &triangle, double max_edge, std::vector<Triangle> &parts) {
  std::array<double, 3> lengths{};
  for (unsigned i = 0; i < 3; ++i)
    lengths[i] = norm(triangle[(i + 1) % 3] - triangle[i]) * (1 + i * tie);
  const auto longest = std::max_element(lengths.begin(), lengths.end()) - lengths.begin();
  if (lengths[longest] <= max_edge) {
    parts.push_back(triangle);
    return;
  }
  const Point &a = triangle[longest];
  const Point &b = triangle[(longest + 1) % 3];
  const Point &c = triangle[(longest + 2) % 3];
  bisect({a, 0.5 * (a + b), c}, max_edge, parts);
  bisect({0.5 * (a + b), b, c}, max_edge, parts);
}

std::vector<Triangle> small_triangles(const Mesh &mesh, double max_edge) {
  std::vector<Triangle> parts;
  mesh.for_each_triangle([&](const Triangle &triangle) { bisect(triangle, max_edge, parts); });
  return parts;
}

Grid<int> winding_numbers(const Mesh &mesh, const Node &shape) {
  const std::int64_t scale = (1 << 30) / std::max(shape[1], shape[2]);
  Grid<int> numbers(shape);
  mesh.for_each_triangle([&](const Triangle &triangle) {
    const auto [lower, upper] = nodes_around(triangle);
    for_each_node({0, lower[1], lower[2]}, {1, upper[1], upper[2]}, [&](const Node &node) {
      const Crossing crossing = find_crossing(triangle, node, scale);
      numbers[{int(crossing.x) + 1, node[1], node[2]}] -= crossing.direction;
    });
  });
  // Each line ends outside, where the sum is back at zero.
  std::partial_sum(numbers.values.begin(), numbers.values.end(), numbers.values.begin());
  return numbers;
}

NearestTriangles::NearestTriangles(const std::vector<Triangle> &triangles, const Node &shape) {
  Grid<double> squares(shape, std::numeric_limits<double>::max());
  Grid<int> nearest(shape, -1);
  const auto offer = [&](const Node &node, int triangle) {
    if (triangle < 0 || triangle == nearest[node])
      return;
    const double square = squared_distance(triangles[triangle], position(node));
    if (square < squares[node] - tie) {
      squares[node] = square;
      nearest[node] = triangle;
    }
  };
  for (int triangle = 0; triangle < int(triangles.size()); ++triangle) {
    const auto [lower, upper] = nodes_around(triangles[triangle]);
    for_each_node(lower, upper, [&](const Node &node) { offer(node, triangle); });
  }
  // Sweeps towards the eight corners, in which each node tries the triangles of those behind it.
  for (const int corner : {0, 7, 1, 6, 2, 5, 4, 3})
    squares.for_each([&](const Node &step) {
      Node node = step;
      for (unsigned axis = 0; axis < 3; ++axis)
        if ((corner >> axis & 1) != 0)
          node[axis] = shape[axis] - 1 - step[axis];
      for (unsigned axis = 0; axis < 3; ++axis)
        if (step[axis] > 0) {
          Node behind = node;
          behind[axis] += (corner >> axis & 1) != 0 ? 1 : -1;
          offer(node, nearest[behind]);
        }
    });
  for (double &value : squares.values)
    value = std::sqrt(value);
  index = std::move(nearest);
  distance = std::move(squares);
}

} // namespace surflow::surface_files
