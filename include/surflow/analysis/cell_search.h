#pragma once

#include <surflow/discretization/discretization.h>

namespace surflow {

/// Where a point of space lies on a mesh.
struct Place {
  /// This is how far the point lies from the cell's part of Γ_h, or infinite if no cell is near.
  double miss = HUGE_VAL;
  unsigned cell = 0;
  Point reference{};
};

/// The cells look for points within this box.
Box search_box(const Mesh &mesh, unsigned cell);

/// Finds the best place for each point among the cells of this rank.
std::vector<Place> best_places(const Discretization &discretization,
                               const std::vector<Point> &points);

/// Some of the points, which lie in one cell.
struct PointsInCell {
  std::vector<std::size_t> indices;
  PointGroup probe;
};
/// Groups the places with these indices by their cells.
std::vector<PointsInCell> probes_at(const Discretization &discretization,
                                    const std::vector<Place> &places,
                                    const std::vector<std::size_t> &indices);

/// Sets the field's components at the points, which lie side by side among the values.
void evaluate_at(const std::vector<PointsInCell> &cells, const NodalField &field,
                 std::vector<double> &values);

} // namespace surflow
