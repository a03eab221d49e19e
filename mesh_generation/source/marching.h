#pragma once

#include "octree.h"
#include "polygon_mesh.h"

namespace surflow::meshing {

/// Triangles of any shape, counter-clockwise when seen from where φ is positive.
struct Contour {
  std::vector<Point> points;
  std::vector<Triangle> triangles;
};

/// Marching tetrahedra on a conforming split of the cubes. The points lie close to the surface.
/// Layers that the edges of a tetrahedron disagree on leave a hole.
Contour march(const LevelSet &level_set, const Grid &grid, const Cover &cover);

} // namespace surflow::meshing
