#pragma once

#include "grid.h"
#include "topology.h"

namespace surflow::surface_files {

/// The boundary of the negative values, in grid coordinates and not yet oriented. It is closed if
/// none of them lies on the grid's border.
///
/// Values are interpolated linearly on six tetrahedra per cube, which leaves nothing ambiguous. So
/// a node is connected to the 14 nodes at ±(a, b, c), where each of a, b, c is 0 or 1.
Mesh contour(const Grid<float> &grid);

/// The node at (a, b, c) from this one, times the sign, for the bits cba.
inline Node cube_corner(const Node &node, int bits, int sign = 1) {
  return {node[0] + sign * (bits & 1), node[1] + sign * (bits >> 1 & 1),
          node[2] + sign * (bits >> 2)};
}

} // namespace surflow::surface_files
