#pragma once

#include <surflow/base/vec3.h>

#include <functional>
#include <string>
#include <vector>

namespace surflow {

/// A function that a program supplies in place of a formula, such as one in Python. Nothing is
/// known of it but its values. It is a scalar or a vector, as the formulas that use it decide.
struct SuppliedFunction {
  /// What formulas call it. Its components have that name with _x, _y and _z.
  std::string name;
  bool uses_time = false;
  /// Returns so many values for each point, side by side.
  std::function<std::vector<double>(const std::vector<Point> &points,
                                    const std::vector<Point> &normals, double time,
                                    unsigned n_components)>
      evaluate;
};

} // namespace surflow
