#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>
#include <surflow/formula/program.h>
#include <surflow/geometry/geometry.h>

#include <cstddef>
#include <memory>
#include <optional>

namespace surflow {

/// A smooth function φ in all of space, whose zero set is the surface.
class LevelSet : public Geometry {
public:
  /// If φ is surely smooth, a point that has no clear closest point gets one nearby.
  std::vector<std::size_t> try_to_project(double size, std::vector<Point> &points) const final;
  /// False only if φ certainly has no zero in the box.
  virtual bool may_vanish(const Box &box) const = 0;

  /// Whether φ is smooth by its construction. That of a formula may have corners.
  virtual bool is_surely_smooth() const { return false; }

  /// An interval that holds direction · ∇φ in the box, if this kind of level set knows one.
  virtual std::optional<Interval> slope_bounds(const Box & /*box*/,
                                               const Point & /*direction*/) const {
    return std::nullopt;
  }
};

/// A formula in x, y and z, with exact derivatives.
std::shared_ptr<const LevelSet> formula_level_set(const Expression &formula);

/// factor · φ.
std::shared_ptr<const LevelSet> scaled_level_set(std::shared_ptr<const LevelSet> level_set,
                                                 double factor);

} // namespace surflow
