#pragma once

#include <surflow/discretization/quadrature/simd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace surflow {

/// Two components in the frame of a surface point.
template <class Number>
using TangentOf = std::array<PackOf<Number>, 2>;
using Tangent = TangentOf<double>;

/// A value with its surface gradient. A weak form turns the jets of trial functions into the
/// factors of the test functions' values and gradients, which are jets too.
template <class Number>
struct JetOf {
  PackOf<Number> value;
  TangentOf<Number> gradient;
};
using Jet = JetOf<double>;

template <class Number>
PackOf<Number> dot(const JetOf<Number> &a, const JetOf<Number> &b) {
  return a.value * b.value + a.gradient[0] * b.gradient[0] + a.gradient[1] * b.gradient[1];
}

/// An orthonormal basis of the tangent plane of Γ_h, with t1 × t2 = n_h.
template <class Number>
struct FrameOf {
  std::array<PointPackOf<Number>, 2> tangent;

  PointPackOf<Number> normal() const { return cross(tangent[0], tangent[1]); }
  TangentOf<Number> project(const PointPackOf<Number> &v) const {
    return {dot(tangent[0], v), dot(tangent[1], v)};
  }
  PointPackOf<Number> embed(const TangentOf<Number> &v) const {
    return v[0] * tangent[0] + v[1] * tangent[1];
  }
};
using Frame = FrameOf<double>;

/// A frame with this unit normal: the reflection that takes the z axis to it, applied to x and y.
inline Frame frame_around(const PointPack &n) {
  const Pack side = n[2] < 0 ? broadcast(-1) : broadcast(1);
  const Pack scale = 1 / (1 + side * n[2]);
  const Pack mixed = -scale * n[0] * n[1];
  const PointPack first{1 - scale * n[0] * n[0], mixed, -side * n[0]};
  return {{first, cross(n, first)}};
}

/// A symmetric tangential tensor in the frame.
template <class Number>
struct SymmetricTensorOf {
  PackOf<Number> t11;
  PackOf<Number> t12;
  PackOf<Number> t22;
};

/// The optional members of a PointGroup, as bits.
namespace needs {
constexpr unsigned position = 1;
constexpr unsigned frame = 2;
constexpr unsigned better_normal = 4;
constexpr unsigned weingarten = 8;
constexpr unsigned gauss_curvature = 16;
} // namespace needs

/// Packs of points on Γ_h with the geometry there: the same point in each cell of a batch, or
/// different points of one cell. Spare lanes repeat a point and have no weight.
template <class Number>
struct PointGroupOf {
  bool lanes_are_cells = false;
  std::array<unsigned, lanes_of<Number>> cell{};
  PackOf<Number> cell_size{};
  /// Empty in single precision, since the surface may lie far from the origin.
  std::vector<PointPack> position;

  std::vector<PackOf<Number>> weight;
  std::vector<FrameOf<Number>> frame;
  /// ñ_h, one order more accurate than n_h.
  std::vector<PointPackOf<Number>> better_normal;
  /// H_h, of order k - 1.
  std::vector<SymmetricTensorOf<Number>> weingarten;
  /// K̃_h = det H̃_h, of order k.
  std::vector<PackOf<Number>> gauss_curvature;

  /// On a rim: its outward conormal and its tangent, from the exact surface. `frame` has those of
  /// Γ_h, the weights are lengths, and the cell's size is that across the rim.
  std::vector<FrameOf<Number>> rim_frame;

  /// If lanes are points: their reference coordinates ξ, and dξ per unit step along each tangent.
  std::vector<PointPackOf<Number>> reference;
  std::vector<std::array<PointPackOf<Number>, 2>> step;
  /// If they are a cut rule: see PointLines.
  std::vector<std::uint8_t> fixed_axis;
  /// If lanes are cells: those steps are (s[0], 0) and (s[1], s[2]).
  std::vector<std::array<PackOf<Number>, 3>> triangular_step;

  unsigned size() const { return weight.size(); }
};
using PointGroup = PointGroupOf<double>;

template <class Number>
using GroupParts = std::array<PointGroup, n_parts<Number>>;

template <class Number>
PointGroupOf<Number> joined(GroupParts<Number> parts) {
  if constexpr (n_parts<Number> == 1) {
    return std::move(parts[0]);
  } else {
    PointGroupOf<Number> whole;
    whole.lanes_are_cells = parts[0].lanes_are_cells;
    whole.fixed_axis = parts[0].fixed_axis;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const PointGroup &part = parts[i];
      std::copy(part.cell.begin(), part.cell.end(), &whole.cell[i * lanes]);
      set_part<Number>(whole.cell_size, i, part.cell_size);
      set_part<Number>(whole.weight, i, part.weight);
      set_part<Number>(whole.frame, i, part.frame);
      set_part<Number>(whole.better_normal, i, part.better_normal);
      set_part<Number>(whole.weingarten, i, part.weingarten);
      set_part<Number>(whole.gauss_curvature, i, part.gauss_curvature);
      set_part<Number>(whole.reference, i, part.reference);
      set_part<Number>(whole.step, i, part.step);
      set_part<Number>(whole.triangular_step, i, part.triangular_step);
    }
    return whole;
  }
}

} // namespace surflow
