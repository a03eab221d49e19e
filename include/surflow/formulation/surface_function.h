#pragma once

#include <surflow/base/communicator.h>
#include <surflow/discretization/point_group.h>
#include <surflow/formula/program.h>
#include <surflow/geometry/level_set.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// The user's formulas at points of Γ_h.
class SurfaceFunction {
public:
  /// `entry` and `name` tell the user which formula is meant.
  SurfaceFunction(const std::vector<Expression> &outputs, std::shared_ptr<const LevelSet> level_set,
                  std::string entry, std::string name);

  /// Output o at pack q is entry o * points.size() + q. Valid until the next call.
  const std::vector<Pack> &evaluate(const std::vector<PointPack> &points) const;
  /// Throws InputError if any value so far, on any rank, was not finite. Collective.
  void require_finite(const Communicator &communicator) const;

private:
  Program program;
  std::shared_ptr<const LevelSet> level_set;
  std::string entry;
  std::string name;

  mutable std::vector<Point> positions;
  mutable std::vector<double> derivatives;
  mutable std::vector<Pack> values;
  mutable std::optional<Point> not_finite_at;
};

/// Outputs first, first + 1 and first + 2 of a function at pack q out of n.
inline PointPack vector_at(const std::vector<Pack> &values, std::size_t n, std::size_t q,
                           std::size_t first = 0) {
  return {values[first * n + q], values[(first + 1) * n + q], values[(first + 2) * n + q]};
}

} // namespace surflow
