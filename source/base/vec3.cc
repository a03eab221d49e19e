#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

namespace surflow {

std::string to_string(const Point &point) {
  return concat("(", point[0], ", ", point[1], ", ", point[2], ")");
}

bool Box::meets(const Box &other) const {
  for (unsigned axis = 0; axis < 3; ++axis)
    if (lower[axis] > other.upper[axis] || other.lower[axis] > upper[axis])
      return false;
  return true;
}

Box box_around(const std::vector<Point> &points, double margin) {
  Box box{points.at(0), points.at(0)};
  for (const Point &point : points)
    for (unsigned axis = 0; axis < 3; ++axis) {
      box.lower[axis] = std::min(box.lower[axis], point[axis] - margin);
      box.upper[axis] = std::max(box.upper[axis], point[axis] + margin);
    }
  return box;
}

} // namespace surflow
