#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>

#include <cstddef>

namespace surflow {

/// A smooth function φ whose zero set is the surface.
class LevelSet {
public:
  virtual ~LevelSet() = default;

  /// Sets derivatives[derivative_index * n + point] for all derivatives up to the order.
  virtual void evaluate(const Point *points, std::size_t n, unsigned order,
                        double *derivatives) const = 0;

  /// False only if φ certainly has no zero in the box.
  virtual bool may_vanish(const Box &box) const = 0;
};

} // namespace surflow
