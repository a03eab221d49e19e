#pragma once

#include "octree.h"

#include <limits>

namespace surflow::meshing {

/// A cube, with what φ does at its corners and centre.
struct SampledCube {
  Cube cube;
  Point normal{};
  /// Of |φ|.
  double smallest_value = std::numeric_limits<double>::infinity();
  double largest_value = 0;
  bool changes_sign = false;
  bool is_finite = true;
  bool is_flat = true;
  /// The gradient reverses, as it does between two sheets.
  bool turns_back = false;
};

/// Decides whether a cube is empty, holds one nearly flat sheet, or must be split.
struct CubeSampler {
  const LevelSet &level_set;
  const Grid &grid;
  std::optional<Box> domain;
  double min_cosine = 0;

  /// Appends the children that hold one sheet to the leaves, and returns those that must be split.
  std::vector<SampledCube> refine(const std::vector<SampledCube> &parents,
                                  std::vector<Cube> &leaves) const;

  bool may_hold_surface(const Cube &cube) const;
  /// Takes at most eight cubes.
  std::vector<SampledCube> sample(const std::vector<Cube> &cubes) const;
  bool hides_a_sheet(const Box &box, const Point &normal) const;
};

} // namespace surflow::meshing
