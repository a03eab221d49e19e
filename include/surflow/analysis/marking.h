#pragma once

#include <surflow/analysis/error_estimate.h>

#include <vector>

namespace surflow {

/// Whether a cell is still large enough for that.
inline bool is_splittable(const Mesh &mesh, unsigned cell, const Surface &surface) {
  // An octree has no cubes that are smaller than this share of the surface's box.
  constexpr double smallest_share = 1e-5;
  return mesh.size_of(cell) > smallest_share * surface.box.diameter();
}

/// The cells to split so that the quadrature of the surveyed functions allows this accuracy.
/// Collective.
std::vector<bool> cells_that_miss_data(const Mesh &mesh, const Surveys &surveys, double accuracy);
/// Marks the same for functions along some rims, by the numbers of these. Collective.
void mark_missed_rim_data(const Discretization &discretization,
                          const std::map<unsigned, Coefficient> &by_rim, double accuracy,
                          std::vector<bool> &marked);

/// Also marks the cells that are over half as large as the largest, unless they are too many.
/// Collective.
void mark_largest_cells(const Mesh &mesh, double most_marked, std::vector<bool> &marked);
/// The cells that are too large for the flow around a peak of the force, the divergence or the
/// material.
std::vector<bool> cells_that_hide_peaks(const Mesh &mesh, const Surveys &surveys);

/// The cells to split next, so that `squares`, their squared errors, come to add up to at most 1 on
/// the fewest cells. An error falls like h^order. At most `most_marked` cells are marked on all
/// ranks together. Collective.
std::vector<bool> cells_to_split(const Mesh &mesh, const std::vector<double> &squares,
                                 unsigned order, double most_marked);

struct ErrorSite {
  Point position{};
  /// Of the squared error, within the radius.
  double share = 0;
};

/// The cell with the largest error, and how much of the whole lies near it. Collective.
ErrorSite worst_site(const Mesh &mesh, const std::vector<double> &squares, double radius);

} // namespace surflow
