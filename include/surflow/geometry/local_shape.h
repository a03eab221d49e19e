#pragma once

#include <surflow/base/vec3.h>
#include <surflow/geometry/geometry.h>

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

std::vector<LocalShape> local_shapes(const Geometry &geometry, const std::vector<Point> &points);

/// φ at the points.
std::vector<double> values(const Geometry &geometry, const std::vector<Point> &points);

} // namespace surflow
