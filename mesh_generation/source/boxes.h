#pragma once

#include <surflow/base/vec3.h>

#include <algorithm>
#include <vector>

namespace surflow::meshing {

inline double longest_side(const Box &box) {
  const Point sides = box.upper - box.lower;
  return std::max({sides[0], sides[1], sides[2]});
}

/// Bit i of the index chooses the upper end of axis i.
inline Point corner(const Box &box, unsigned index) {
  Point point{};
  for (unsigned axis = 0; axis < 3; ++axis)
    point[axis] = ((index >> axis) & 1U) != 0 ? box.upper[axis] : box.lower[axis];
  return point;
}

inline Box widened(const Box &box, double margin) {
  return {box.lower - Point{margin, margin, margin}, box.upper + Point{margin, margin, margin}};
}

inline Box hull(Box box, const Box &other) {
  for (unsigned axis = 0; axis < 3; ++axis) {
    box.lower[axis] = std::min(box.lower[axis], other.lower[axis]);
    box.upper[axis] = std::max(box.upper[axis], other.upper[axis]);
  }
  return box;
}

inline Box hull(const std::vector<Point> &points) {
  Box box{points.front(), points.front()};
  for (const Point &point : points)
    box = hull(box, {point, point});
  return box;
}

inline Box hull(const std::vector<Box> &boxes) {
  Box all = boxes.front();
  for (const Box &box : boxes)
    all = hull(all, box);
  return all;
}

inline bool contains(const Box &box, const Point &point) {
  for (unsigned axis = 0; axis < 3; ++axis)
    if (point[axis] < box.lower[axis] || point[axis] > box.upper[axis])
      return false;
  return true;
}

/// Appends the parts of the box after halving it across each of its long sides.
inline void append_halves(const Box &box, std::vector<Box> &parts) {
  const std::size_t first = parts.size();
  parts.push_back(box);
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (box.upper[axis] - box.lower[axis] < 0.6 * longest_side(box))
      continue;
    for (std::size_t i = first, end = parts.size(); i < end; ++i) {
      parts.push_back(parts[i]);
      parts[i].upper[axis] = parts.back().lower[axis] = box.center()[axis];
    }
  }
}

} // namespace surflow::meshing
