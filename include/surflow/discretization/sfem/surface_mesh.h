#pragma once

#include <surflow/discretization/topology.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <array>
#include <vector>

namespace surflow {

/// This rank's part of a refined quad mesh.
struct SurfaceMesh {
  /// Distributes the coarse mesh with p4est and splits its quads. Collective.
  SurfaceMesh(const Surface &surface, const QuadMesh &coarse, unsigned refinements,
              const Communicator &communicator);

  Topology topology;
  /// On the surface, with the first reference axis running fastest.
  std::vector<std::array<Point, 4>> corners;
  /// The longest edge on any rank.
  double longest_edge = 0;

  double longest_edge_of(unsigned cell) const;
};

} // namespace surflow
