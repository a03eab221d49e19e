#pragma once

#include <surflow/discretization/simd.h>

#include <array>
#include <cstdint>
#include <vector>

namespace surflow {

/// Two components in the frame of a surface point.
using Tangent = std::array<Pack, 2>;

/// A value with its surface gradient. A weak form turns the jets of trial functions into the
/// factors of the test functions' values and gradients, which are jets too.
struct Jet {
  Pack value;
  Tangent gradient;
};

/// An orthonormal basis of the tangent plane of Γ_h, with t1 × t2 = n_h.
struct Frame {
  std::array<PointPack, 2> tangent;

  PointPack normal() const { return cross(tangent[0], tangent[1]); }
  Tangent project(const PointPack &v) const { return {dot(tangent[0], v), dot(tangent[1], v)}; }
  PointPack embed(const Tangent &v) const { return v[0] * tangent[0] + v[1] * tangent[1]; }
};

/// A symmetric tangential tensor in the frame.
struct SymmetricTensor {
  Pack t11;
  Pack t12;
  Pack t22;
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
struct PointGroup {
  bool lanes_are_cells = false;
  std::array<unsigned, lanes> cell{};
  Pack cell_size{};

  std::vector<Pack> weight;
  std::vector<PointPack> position;
  std::vector<Frame> frame;
  /// ñ_h, one order more accurate than n_h.
  std::vector<PointPack> better_normal;
  /// H_h, of order k - 1.
  std::vector<SymmetricTensor> weingarten;
  /// K̃_h = det H̃_h, of order k.
  std::vector<Pack> gauss_curvature;

  /// If lanes are points: their reference coordinates ξ, and dξ per unit step along each tangent.
  std::vector<PointPack> reference;
  std::vector<std::array<PointPack, 2>> step;
  /// If they are a cut rule: see PointLines.
  std::vector<std::uint8_t> fixed_axis;
  /// If lanes are cells: those steps are (s[0], 0) and (s[1], s[2]).
  std::vector<std::array<Pack, 3>> triangular_step;

  unsigned size() const { return weight.size(); }
};

} // namespace surflow
