#pragma once

#include <surflow/base/vec3.h>

#include <cstddef>
#include <vector>

namespace surflow {

/// A function in space with four derivatives.
class SmoothFunction {
public:
  virtual ~SmoothFunction() = default;

  /// Sets derivatives[derivative_index * n + point] for all derivatives up to the order.
  virtual void evaluate(const Point *points, std::size_t n, unsigned order,
                        double *derivatives) const = 0;
};

/// The shape of a surface, as SFEM, the formulas and the analysis know it. It tells where new nodes
/// go. As a function it is about the signed distance, whose derivatives give the normal and the
/// curvature. It needs values only beside the surface. Only TraceFEM and the first mesh need a
/// LevelSet.
class Geometry : public SmoothFunction {
public:
  /// Replaces each point by its closest point on the surface, where `size` is the surface's order
  /// of magnitude. Returns the indices of the points for which that fails, which stay as they are.
  virtual std::vector<std::size_t> try_to_project(double size,
                                                  std::vector<Point> &points) const = 0;
};

} // namespace surflow
