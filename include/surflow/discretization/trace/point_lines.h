#pragma once

#include <surflow/base/vec3.h>

#include <cstdint>
#include <vector>

namespace surflow {

/// A cut rule, ordered for sum factorisation.
///
/// The rule is an iterated Gauss rule, so its points come in lines that share one coordinate. A
/// bundle has one such line in each SIMD lane, and so is `length` packs long. Spare places repeat
/// a point and have no weight.
struct PointLines {
  PointLines(const std::vector<Point> &rule_points, const std::vector<double> &rule_weights,
             unsigned length, unsigned n_lanes);

  std::vector<Point> points;
  std::vector<double> weights;
  /// For each bundle, the axis along which no line moves.
  std::vector<std::uint8_t> fixed_axis;
};

} // namespace surflow
