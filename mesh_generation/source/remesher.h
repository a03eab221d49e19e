#pragma once

#include "target.h"
#include "triangle_mesh.h"

namespace surflow::meshing {

/// Turns any triangles on the surface into well-shaped ones, with edges of twice the target size.
void remesh(TriangleMesh &mesh, const Target &target);

/// Merges both ends of the edge into one vertex, unless that spoils a triangle. The end that is on
/// a rim or in a corner stays where it is.
bool try_collapse(TriangleMesh &mesh, unsigned h, Vertex merged);

Vertex middle_of(const TriangleMesh &mesh, unsigned h);

/// Flips edges until the mesh is Delaunay, as far as the surface allows.
void flip_to_delaunay(TriangleMesh &mesh);

/// Whether a face would have a corner of about 180° on a rim, if this edge were taken away.
bool parts_a_wide_angle(const TriangleMesh &mesh, unsigned h);
/// Splits the triangles that have such a corner.
void split_wide_angles(TriangleMesh &mesh);

} // namespace surflow::meshing
