#pragma once

#include <surflow/discretization/quadrature/point_group.h>

namespace surflow {

/// The lines of one bundle of a cut rule, in axes that are turned to make their fixed one the last.
template <unsigned n>
struct Bundle {
  template <class Number>
  Bundle(const PointGroupOf<Number> &group, std::size_t index)
      : length(group.size() / group.fixed_axis.size()), first(index * length) {
    constexpr std::array<std::size_t, 3> strides = {1, n, std::size_t{n} * n};
    for (unsigned a = 0; a < 3; ++a) {
      axis[a] = (group.fixed_axis[index] + 1 + a) % 3;
      stride[a] = strides[axis[a]];
    }
  }

  /// The cell's node with these turned indices.
  std::size_t node(std::size_t i, std::size_t j, std::size_t k) const {
    return i * stride[0] + j * stride[1] + k * stride[2];
  }
  template <class T>
  Vec3<T> turned(const Vec3<T> &v) const {
    return {v[axis[0]], v[axis[1]], v[axis[2]]};
  }

  std::size_t length;
  std::size_t first;
  std::array<unsigned, 3> axis{};
  std::array<std::size_t, 3> stride{};
};

} // namespace surflow
