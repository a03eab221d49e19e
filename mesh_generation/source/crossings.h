#pragma once

#include <surflow/geometry/level_set.h>

#include <vector>

namespace surflow::meshing {

/// A place at which a line passes through the surface.
struct Crossing {
  Point point{};
  /// Towards positive φ, so those of neighbouring sheets are opposite.
  Point normal{};
};

/// A stretch of a line with a change of sign in it.
struct Bracket {
  Point negative_end{};
  Point other_end{};
};

/// A point near the zero in each bracket. Bisection needs nothing of φ but its sign.
std::vector<Point> locate_zeros(const LevelSet &level_set, const std::vector<Bracket> &brackets,
                                unsigned n_steps);

/// The changes of sign from a to b, in that order. Two that lie within `spacing` may be missed.
std::vector<Crossing> find_crossings(const LevelSet &level_set, const Point &a, const Point &b,
                                     double spacing);

/// Drops each pair by which the line dips through a sheet and comes back, and so leaves the sheets
/// that part its ends. The sheets must be nearly flat.
std::vector<Crossing> without_dips(const std::vector<Crossing> &crossings);

} // namespace surflow::meshing
