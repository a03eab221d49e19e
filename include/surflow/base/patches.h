#pragma once

#include <surflow/base/vec3.h>

#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// One rank's curved cells with fields at their nodes, for display. Cells share no nodes.
///
/// Each cell has the equidistant nodes (i, j, k) / degree, with i running fastest, then j. The
/// direction of i, crossed with that of j, points out of the surface. A triangle is a quadrilateral
/// whose edge j = degree has no length.
struct Patches {
  enum class Shape { quadrilateral, hexahedron };

  struct Field {
    std::string name;
    unsigned n_components = 1;
    /// values[node * n_components + component]
    std::vector<float> values;
    /// These are the same in double precision, if single precision would blur their variation.
    std::optional<std::vector<double>> precise_values = {};
  };

  Shape shape = Shape::quadrilateral;
  unsigned degree = 1;
  std::vector<Point> nodes;
  std::vector<Field> fields;
};

} // namespace surflow
