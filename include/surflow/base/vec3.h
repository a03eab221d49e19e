#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace surflow {

/// A vector in space, of plain numbers or of SIMD packs.
template <class T>
struct Vec3 {
  using Number = T;
  std::array<T, 3> entries;

  T &operator[](unsigned axis) { return entries[axis]; }
  const T &operator[](unsigned axis) const { return entries[axis]; }
  Vec3 &operator+=(const Vec3 &other) { return *this = *this + other; }
  Vec3 &operator-=(const Vec3 &other) { return *this = *this - other; }

  friend Vec3 operator+(const Vec3 &a, const Vec3 &b) {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
  }
  friend Vec3 operator-(const Vec3 &a, const Vec3 &b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  }
  friend Vec3 operator*(const T &s, const Vec3 &a) { return {s * a[0], s * a[1], s * a[2]}; }
  friend T dot(const Vec3 &a, const Vec3 &b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
  friend Vec3 cross(const Vec3 &a, const Vec3 &b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }
};

using Point = Vec3<double>;

inline double norm(const Point &a) {
  return std::sqrt(dot(a, a));
}
inline Point normalized(const Point &a) {
  return (1 / norm(a)) * a;
}

/// "(x, y, z)" to six digits, for messages.
std::string to_string(const Point &point);

/// An axis-aligned box.
struct Box {
  Point lower{};
  Point upper{};

  Point center() const { return 0.5 * (lower + upper); }
  double diameter() const { return norm(upper - lower); }
  bool meets(const Box &other) const;
};

/// The least box that holds the points, of which there is at least one, with a margin on all sides.
Box box_around(const std::vector<Point> &points, double margin = 0);

} // namespace surflow
