#pragma once

#include <surflow/mesh_generation/quad_mesh.h>

#include "target.h"
#include "triangle_mesh.h"

namespace surflow::meshing {

/// Joins most triangles in pairs, preferring those that are closest to rectangles.
PolygonMesh pair_triangles(const TriangleMesh &mesh);

std::vector<QuadMesh::RimEdge> rim_of(const PolygonMesh &mesh);

/// Splits each quad in four and each triangle in three. New vertices lie only near the surface.
PolygonMesh split_faces(const PolygonMesh &mesh);

struct Relaxation {
  /// 2 for faces that are yet to be split.
  double edge_per_size = 1;
  /// How much harder the worst faces pull than the others.
  double weight_of_distortion = 0;
  unsigned iterations = 0;
};

/// Moves the vertices on the surface, so that quads come closer to squares of the target size.
void relax(PolygonMesh &mesh, const Target &target, const Relaxation &relaxation);

} // namespace surflow::meshing
