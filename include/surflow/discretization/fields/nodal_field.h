#pragma once

#include <surflow/discretization/fields/space.h>

namespace surflow {

/// A finite element function that can be evaluated on any cell of this rank: it meets its space's
/// constraints and has its ghosts. It never changes, so copies share their values.
class NodalField {
public:
  // Each way to make one is collective, and recomputes the constrained unknowns.

  NodalField(const Space &space, Vector &&given);
  /// From the entries that this rank owns.
  static NodalField from_owned(const Space &space, const std::vector<double> &owned);
  static NodalField from_owned(const Space &space, const std::vector<Point> &owned);
  /// Oswald's interpolant of a vector field: at each node, the mean of the values that the cells
  /// around it give.
  static NodalField average(const Space &space,
                            const std::function<std::vector<PointPack>(unsigned)> &batch_values);

  const Space &space() const { return *function_space; }
  const Vector &vector() const { return *values; }
  /// As solvers take it: without ghosts, and zero at constrained unknowns.
  Vector free_unknowns() const;
  /// The unknowns of a batch of cells, component by component.
  std::vector<Pack> gather(unsigned batch) const;

private:
  std::shared_ptr<const Space> function_space;
  std::shared_ptr<const Vector> values;
};

} // namespace surflow
