#include "marching.h"

#include <surflow/geometry/local_shape.h>

#include <algorithm>
#include <memory_resource>
#include <unordered_map>

namespace surflow::meshing {
namespace {

struct GridPointHash {
  std::size_t operator()(const GridPoint &p) const noexcept {
    std::uint64_t hash = 0;
    for (const std::int64_t coordinate : p) {
      hash = (hash ^ std::uint64_t(coordinate)) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 32U;
    }
    return hash;
  }
};

/// The corner of an octree cube that it shares with its parent.
unsigned outer_corner(const Cube &cube) {
  unsigned index = 0;
  for (unsigned axis = 0; axis < 3; ++axis)
    if ((cube.lower[axis] & cube.side) != 0)
      index |= 1U << axis;
  return index;
}

/// Each cube is six tetrahedra around a diagonal, and these are bisected (Maubach's rule) wherever
/// the midpoint is a node. They conform if every node comes with the nodes that precede it.
class Marcher {
public:
  Marcher(const LevelSet &level_set, const Grid &grid, const std::vector<Cube> &cubes)
      : level_set(level_set), index(4 * cubes.size(), &memory),
        crossing_index(4 * cubes.size(), &memory) {
    std::vector<std::array<unsigned, 8>> corners(cubes.size());
    for (std::size_t c = 0; c < cubes.size(); ++c)
      for (unsigned i = 0; i < 8; ++i)
        corners[c][i] = add_node(cubes[c].corner(i ^ outer_corner(cubes[c])));
    for (const GridPoint &node : nodes)
      positions.push_back(grid.position(node));
    phi = values(level_set, positions);

    for (const auto &c : corners) {
      const unsigned center = midpoint(c[0], c[7]);
      for (const auto &[a, b] : {std::pair{1, 3}, {1, 5}, {2, 3}, {2, 6}, {4, 5}, {4, 6}})
        bisect({c[0], c[a], c[b], c[7]}, 3, center);
    }
  }

  Contour contour() { return {locate_crossings(), std::move(triangles)}; }

private:
  using Tetrahedron = std::array<unsigned, 4>;

  unsigned add_node(const GridPoint &p) {
    const auto [entry, is_new] = index.try_emplace(p, nodes.size());
    const unsigned node = entry->second;
    if (is_new) {
      nodes.push_back(p);
      add_predecessors(p);
    }
    return node;
  }

  /// The midpoint of an edge follows the centres of the four faces around it, that of a face the
  /// centres of its two cubes, and that of a cube three midpoints of its parent's edges.
  void add_predecessors(const GridPoint &p) {
    const std::int64_t bits = p[0] | p[1] | p[2] | Grid::extent;
    const std::int64_t step = bits & -bits;
    if (step >= Grid::extent / 2)
      return;
    if ((p[0] & p[1] & p[2] & step) != 0) {
      const Cube cube{{p[0] - step, p[1] - step, p[2] - step}, 2 * step};
      for (unsigned axis = 0; axis < 3; ++axis)
        add_node(cube.corner(outer_corner(cube) ^ (1U << axis)));
      return;
    }
    for (unsigned axis = 0; axis < 3; ++axis)
      for (const std::int64_t shift : {-step, step}) {
        GridPoint neighbor = p;
        neighbor[axis] += shift;
        if ((p[axis] & step) == 0 && neighbor[axis] >= 0 && neighbor[axis] <= Grid::extent)
          add_node(neighbor);
      }
  }

  unsigned midpoint(unsigned a, unsigned b) const {
    const GridPoint &p = nodes[a];
    const GridPoint &q = nodes[b];
    const auto entry = index.find({(p[0] + q[0]) / 2, (p[1] + q[1]) / 2, (p[2] + q[2]) / 2});
    return entry == index.end() ? none : entry->second;
  }

  /// `middle` is the node between corners 0 and `last`, if there is one.
  void bisect(const Tetrahedron &t, unsigned last, unsigned middle) {
    if (middle == none) {
      cut(t);
      return;
    }
    Tetrahedron first = t;
    Tetrahedron second = t;
    std::copy_n(t.begin() + 1, last, second.begin());
    first[last] = second[last] = middle;
    const unsigned next = last == 1 ? 3 : last - 1;
    for (const Tetrahedron &half : {first, second})
      bisect(half, next, midpoint(half[0], half[next]));
  }

  /// Written so that -φ gives the same triangles, with their last two corners swapped.
  void cut(const Tetrahedron &corners) {
    Tetrahedron t{};
    unsigned n_like_first = 0;
    unsigned end = 4;
    for (const unsigned node : corners)
      t[(phi[node] < 0) == (phi[corners[0]] < 0) ? n_like_first++ : --end] = node;
    if (n_like_first == 4)
      return;
    if (n_like_first == 3)
      std::swap(t[0], t[3]);

    const auto edge = [&](unsigned i) { return positions[t[i]] - positions[t[0]]; };
    const bool keep_order = (dot(cross(edge(1), edge(2)), edge(3)) > 0) == (phi[t[0]] < 0);
    const auto add = [&](unsigned a, unsigned b, unsigned c) {
      triangles.push_back(keep_order ? Triangle{a, b, c} : Triangle{a, c, b});
    };
    const unsigned a = crossing(t[0], t[2]);
    const unsigned b = crossing(t[0], t[3]);
    if (n_like_first == 2) {
      const unsigned c = crossing(t[1], t[3]);
      add(a, b, c);
      add(a, c, crossing(t[1], t[2]));
    } else {
      add(a, b, crossing(t[0], t[1]));
    }
  }

  unsigned crossing(unsigned a, unsigned b) {
    const auto [entry, is_new] = crossing_index.try_emplace(edge_key(a, b), crossings.size());
    if (is_new)
      crossings.push_back({a, b});
    return entry->second;
  }

  /// Bisection, which needs nothing of φ but its sign.
  std::vector<Point> locate_crossings() const {
    std::vector<Point> points;
    for (const auto &[a, b] : crossings)
      points.push_back(0.5 * (positions[a] + positions[b]));
    double step = 0.25;
    for (unsigned iteration = 0; iteration < 12; ++iteration, step /= 2) {
      const std::vector<double> value = values(level_set, points);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const auto [a, b] = crossings[i];
        points[i] +=
            ((value[i] < 0) == (phi[a] < 0) ? step : -step) * (positions[b] - positions[a]);
      }
    }
    return points;
  }

  const LevelSet &level_set;
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_map<GridPoint, unsigned, GridPointHash> index;
  std::vector<GridPoint> nodes;
  std::vector<Point> positions;
  std::vector<double> phi;
  std::pmr::unordered_map<std::uint64_t, unsigned> crossing_index;
  std::vector<std::array<unsigned, 2>> crossings;
  std::vector<Triangle> triangles;
};

} // namespace

Contour march(const LevelSet &level_set, const Grid &grid, const std::vector<Cube> &cubes) {
  return Marcher(level_set, grid, cubes).contour();
}

} // namespace surflow::meshing
