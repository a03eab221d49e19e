#pragma once

#include <surflow/base/vec3.h>
#include <surflow/geometry/level_set.h>

#include <vector>

namespace surflow {

/// A symmetric matrix, as xx, xy, xz, yy, yz, zz.
struct SymmetricMatrix {
  std::array<double, 6> entries;

  friend Point operator*(const SymmetricMatrix &matrix, const Point &v) {
    const auto &m = matrix.entries;
    return {m[0] * v[0] + m[1] * v[1] + m[2] * v[2], m[1] * v[0] + m[3] * v[1] + m[4] * v[2],
            m[2] * v[0] + m[4] * v[1] + m[5] * v[2]};
  }
};

/// Two unit vectors that make a right-handed frame with a unit normal.
struct Tangents {
  explicit Tangents(const Point &n) {
    const double sign = std::copysign(1.0, n[2]);
    const double a = -1 / (sign + n[2]);
    first = {1 + sign * n[0] * n[0] * a, sign * n[0] * n[1] * a, -sign * n[0]};
    second = cross(n, first);
  }

  Point first{};
  Point second{};
};

/// The level surface through a point, to second order.
struct LocalShape {
  Point normal{};
  /// |∇φ|.
  double slope = 0;
  /// ∇²φ / |∇φ|, whose tangential part is the Weingarten map.
  SymmetricMatrix hessian{};
  double gaussian = 0;
  double weingarten_trace = 0;

  /// The larger principal curvature, in magnitude.
  double max_curvature() const;
  /// How the normal changes along a short step.
  Point turn(const Point &step) const;
};

std::vector<LocalShape> local_shapes(const LevelSet &level_set, const std::vector<Point> &points);

/// φ at the points.
std::vector<double> values(const LevelSet &level_set, const std::vector<Point> &points);

/// Replaces each point by its closest point on the zero set, where `size` is the surface's order
/// of magnitude. Returns the indices of the points for which that fails: they stay as they are. On
/// a surely smooth level set, a point that has no clear closest point gets one nearby.
std::vector<std::size_t> try_to_project(const LevelSet &level_set, double size,
                                        std::vector<Point> &points);

} // namespace surflow
