#include "contour.h"

#include <algorithm>
#include <unordered_map>

namespace surflow::surface_files {
namespace {

class ContourBuilder {
public:
  explicit ContourBuilder(const Grid<float> &grid) : grid(grid) {}

  void add_cube(const Node &cube) {
    int n_negative = 0;
    for (int corner = 0; corner < 8; ++corner)
      n_negative += grid[cube_corner(cube, corner)] < 0 ? 1 : 0;
    if (n_negative % 8 == 0)
      return;
    for (const int first : {1, 2, 4})
      for (const int second : {1, 2, 4})
        if (first != second)
          add_tetrahedron(cube, {0, first, first + second, 7});
  }

  Mesh mesh;

private:
  void add_tetrahedron(const Node &cube, std::array<int, 4> corners) {
    const auto is_negative = [&](int corner) { return grid[cube_corner(cube, corner)] < 0; };
    const auto n_negative =
        std::partition(corners.begin(), corners.end(), is_negative) - corners.begin();
    const auto cut = [&](unsigned a, unsigned b) { return vertex(cube, corners[a], corners[b]); };
    if (n_negative == 1)
      mesh.faces.push_back({{cut(0, 1), cut(0, 2), cut(0, 3)}, 3});
    else if (n_negative == 2)
      mesh.faces.push_back({{cut(0, 2), cut(0, 3), cut(1, 3), cut(1, 2)}, 4});
    else if (n_negative == 3)
      mesh.faces.push_back({{cut(0, 3), cut(1, 3), cut(2, 3)}, 3});
  }

  unsigned vertex(const Node &cube, int corner_a, int corner_b) {
    const Node a = cube_corner(cube, std::min(corner_a, corner_b));
    const Node b = cube_corner(cube, std::max(corner_a, corner_b));
    const auto [entry, is_new] =
        vertex_on_edge.try_emplace(8 * grid.index(a) + (corner_a ^ corner_b), mesh.vertices.size());
    if (is_new) {
      // Staying off the nodes keeps the vertices distinct.
      const double t = std::clamp(grid[a] / (double(grid[a]) - grid[b]), 1e-4, 1 - 1e-4);
      mesh.vertices.push_back(position(a) + t * (position(b) - position(a)));
    }
    return entry->second;
  }

  const Grid<float> &grid;
  std::unordered_map<std::size_t, unsigned> vertex_on_edge;
};

} // namespace

Mesh contour(const Grid<float> &grid) {
  ContourBuilder builder(grid);
  for_each_node({0, 0, 0}, cube_corner(grid.shape, 7, -1),
                [&](const Node &cube) { builder.add_cube(cube); });
  return std::move(builder.mesh);
}

} // namespace surflow::surface_files
