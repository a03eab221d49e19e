#include "marching.h"

#include <surflow/geometry/local_shape.h>

#include "crossings.h"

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
  Marcher(const LevelSet &level_set, const Grid &grid, const Cover &cover)
      : level_set(level_set), index(4 * (cover.cubes.size() + cover.layered.size()), &memory),
        crossing_index(index.bucket_count(), &memory) {
    // Layers come first, as only they look for several crossings on an edge.
    std::vector<LayeredCube> cubes = cover.layered;
    for (const Cube &cube : cover.cubes)
      cubes.push_back({cube, 0});
    std::vector<std::array<unsigned, 8>> corners(cubes.size());
    for (std::size_t c = 0; c < cubes.size(); ++c)
      for (unsigned i = 0; i < 8; ++i)
        corners[c][i] = add_node(cubes[c].cube.corner(i ^ outer_corner(cubes[c].cube)));
    for (const GridPoint &node : nodes)
      positions.push_back(grid.position(node));
    phi = values(level_set, positions);

    for (std::size_t i = 0; i < cubes.size(); ++i) {
      const std::array<unsigned, 8> &c = corners[i];
      const unsigned center = midpoint(c[0], c[7]);
      for (const auto &[a, b] : {std::pair{1, 3}, {1, 5}, {2, 3}, {2, 6}, {4, 5}, {4, 6}})
        bisect({c[0], c[a], c[b], c[7]}, 3, center, cubes[i].gap);
    }
  }

  Contour contour() {
    locate_crossings();
    return {std::move(points), std::move(triangles)};
  }

private:
  using Tetrahedron = std::array<unsigned, 4>;
  /// The points on an edge, counted from its node with the lower number.
  struct EdgePoints {
    unsigned first = 0;
    unsigned count = 0;
  };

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

  /// `middle` is the node between corners 0 and `last`, if there is one. One sheet has no gap.
  void bisect(const Tetrahedron &t, unsigned last, unsigned middle, double gap) {
    if (middle == none) {
      gap > 0 ? cut_layers(t, gap) : cut_sheet(t);
      return;
    }
    Tetrahedron first = t;
    Tetrahedron second = t;
    std::copy_n(t.begin() + 1, last, second.begin());
    first[last] = second[last] = middle;
    const unsigned next = last == 1 ? 3 : last - 1;
    for (const Tetrahedron &half : {first, second})
      bisect(half, next, midpoint(half[0], half[next]), gap);
  }

  void cut_sheet(const Tetrahedron &t) {
    const auto is_like_first = [&](unsigned node) { return (phi[node] < 0) == (phi[t[0]] < 0); };
    cut(t, is_like_first, phi[t[0]] < 0, [&](unsigned a, unsigned b) { return crossing(a, b); });
  }

  /// A corner's level is the number of sheets between it and the corner that lies lowest.
  void cut_layers(const Tetrahedron &t, double gap) {
    const auto sheets_between = [&](unsigned a, unsigned b) {
      return a == b ? 0 : int(layer_crossings(a, b, gap).count);
    };
    const unsigned lowest = *std::max_element(t.begin(), t.end(), [&](unsigned a, unsigned b) {
      return sheets_between(t[0], a) < sheets_between(t[0], b);
    });
    const auto level = [&](unsigned node) { return sheets_between(lowest, node); };
    int n_sheets = 0;
    for (unsigned i = 0; i < 4; ++i) {
      n_sheets = std::max(n_sheets, level(t[i]));
      for (unsigned j = 0; j < i; ++j)
        if (sheets_between(t[i], t[j]) != std::abs(level(t[i]) - level(t[j])))
          return;
    }
    for (int sheet = 0; sheet < n_sheets; ++sheet) {
      const auto is_below = [&](unsigned node) { return level(node) <= sheet; };
      const auto point_on = [&](unsigned a, unsigned b) {
        const int start = level(std::min(a, b));
        return layer_crossings(a, b, gap).first +
               (start <= sheet ? sheet - start : start - 1 - sheet);
      };
      cut(t, is_below, (phi[lowest] < 0) == (sheet % 2 == 0), point_on);
    }
  }

  /// Parts the corners that are within from the others. Written so that -φ gives the same
  /// triangles, with their last two corners swapped.
  template <class IsWithin, class PointOn>
  void cut(const Tetrahedron &corners, const IsWithin &is_within, bool is_negative_within,
           const PointOn &point_on) {
    Tetrahedron t{};
    unsigned n_within = 0;
    unsigned end = 4;
    for (const unsigned node : corners)
      t[is_within(node) ? n_within++ : --end] = node;
    if (n_within == 4)
      return;
    if (n_within == 3)
      std::swap(t[0], t[3]);

    const auto edge = [&](unsigned i) { return positions[t[i]] - positions[t[0]]; };
    const bool starts_negative = is_negative_within != (n_within == 3);
    const bool keep_order = (dot(cross(edge(1), edge(2)), edge(3)) > 0) == starts_negative;
    const auto add = [&](unsigned a, unsigned b, unsigned c) {
      triangles.push_back(keep_order ? Triangle{a, b, c} : Triangle{a, c, b});
    };
    const unsigned a = point_on(t[0], t[2]);
    const unsigned b = point_on(t[0], t[3]);
    if (n_within == 2) {
      const unsigned c = point_on(t[1], t[3]);
      add(a, b, c);
      add(a, c, point_on(t[1], t[2]));
    } else {
      add(a, b, point_on(t[0], t[1]));
    }
  }

  /// The one point on an edge whose ends differ in sign. It is located later, with all others.
  unsigned crossing(unsigned a, unsigned b) {
    const unsigned next = points.size() + pending.size();
    const auto [entry, is_new] = crossing_index.try_emplace(edge_key(a, b), EdgePoints{next, 1});
    if (is_new)
      pending.push_back(phi[a] < 0 ? Bracket{positions[a], positions[b]}
                                   : Bracket{positions[b], positions[a]});
    return entry->second.first;
  }

  EdgePoints layer_crossings(unsigned a, unsigned b, double gap) {
    const auto [entry, is_new] = crossing_index.try_emplace(edge_key(a, b));
    if (is_new) {
      const std::vector<Crossing> found = without_dips(
          find_crossings(level_set, positions[std::min(a, b)], positions[std::max(a, b)], gap / 3));
      entry->second = {unsigned(points.size()), unsigned(found.size())};
      for (const Crossing &each : found)
        points.push_back(each.point);
    }
    return entry->second;
  }

  void locate_crossings() {
    const std::vector<Point> located = locate_zeros(level_set, pending, 12);
    points.insert(points.end(), located.begin(), located.end());
  }

  const LevelSet &level_set;
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_map<GridPoint, unsigned, GridPointHash> index;
  std::vector<GridPoint> nodes;
  std::vector<Point> positions;
  std::vector<double> phi;
  std::pmr::unordered_map<std::uint64_t, EdgePoints> crossing_index;
  std::vector<Point> points;
  /// The edges of the points that follow those.
  std::vector<Bracket> pending;
  std::vector<Triangle> triangles;
};

} // namespace

Contour march(const LevelSet &level_set, const Grid &grid, const Cover &cover) {
  return Marcher(level_set, grid, cover).contour();
}

} // namespace surflow::meshing
