#pragma once

#include <surflow/geometry/level_set.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace surflow::meshing {

using GridPoint = std::array<std::int64_t, 3>;

struct Cube {
  GridPoint lower{};
  std::int64_t side = 0;

  /// Bit i of the index chooses the upper end of axis i.
  GridPoint corner(unsigned index) const {
    return {lower[0] + side * (index & 1U), lower[1] + side * ((index >> 1U) & 1U),
            lower[2] + side * (index >> 2U)};
  }
};

/// Integer coordinates, from 0 to `extent`, for a cube around a box.
struct Grid {
  static constexpr std::int64_t extent = std::int64_t{1} << 36U;

  /// Each attempt places the grid differently, and none on the box's planes of symmetry.
  Grid(const Box &box, unsigned attempt);

  Point position(const GridPoint &p) const {
    return origin + spacing * Point{double(p[0]), double(p[1]), double(p[2])};
  }
  Box box(const Cube &cube) const { return {position(cube.lower), position(cube.corner(7))}; }

  Point origin{};
  double spacing = 0;
};

/// A cube that holds several parallel sheets.
struct LayeredCube {
  Cube cube;
  /// The least distance between them.
  double gap = 0;
};

struct Cover {
  std::vector<Cube> cubes;
  std::vector<LayeredCube> layered;
  /// A place, apart from the cubes, at which φ is zero but does not change sign.
  std::optional<std::string> double_zero;
};

/// Octree cubes that cover the zeros within the domain. In each, the surface is one sheet whose
/// normal stays within `max_angle` of that at the centre, or else, if allowed, some layers. Throws
/// InputError where none can be.
Cover cover_surface(const LevelSet &level_set, const Grid &grid, const std::optional<Box> &domain,
                    double max_angle, bool allow_layers);

} // namespace surflow::meshing
