#pragma once

#include <surflow/base/vec3.h>

#include <array>
#include <cstddef>
#include <vector>

namespace surflow::surface_files {

using Node = std::array<int, 3>;

inline Point position(const Node &node) {
  return {double(node[0]), double(node[1]), double(node[2])};
}

/// Calls visit(node) for lower ≤ node < upper, with x running fastest.
template <class Visit>
void for_each_node(const Node &lower, const Node &upper, const Visit &visit) {
  for (int k = lower[2]; k < upper[2]; ++k)
    for (int j = lower[1]; j < upper[1]; ++j)
      for (int i = lower[0]; i < upper[0]; ++i)
        visit(Node{i, j, k});
}

/// Values at the points with whole coordinates in a box, with x running fastest.
template <class T>
struct Grid {
  Node shape{};
  std::vector<T> values;

  Grid() = default;
  explicit Grid(const Node &shape, T value = {})
      : shape(shape), values(stride(2) * shape[2], value) {}

  std::size_t stride(unsigned axis) const {
    return std::size_t(axis > 0 ? shape[0] : 1) * (axis > 1 ? shape[1] : 1);
  }
  std::size_t index(const Node &node) const {
    return node[0] + stride(1) * node[1] + stride(2) * node[2];
  }
  /// Whether the node is in the grid, and not in its outermost `margin` layers.
  bool contains(const Node &node, int margin = 0) const {
    for (unsigned axis = 0; axis < 3; ++axis)
      if (node[axis] < margin || node[axis] >= shape[axis] - margin)
        return false;
    return true;
  }
  T &operator[](const Node &node) { return values[index(node)]; }
  const T &operator[](const Node &node) const { return values[index(node)]; }

  template <class Visit>
  void for_each(const Visit &visit) const {
    for_each_node({0, 0, 0}, shape, visit);
  }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(shape, values);
  }
};

} // namespace surflow::surface_files
