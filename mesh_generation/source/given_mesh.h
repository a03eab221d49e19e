#pragma once

#include <surflow/mesh_generation/quad_mesh.h>
#include <surflow/surface_files/surface_mesh.h>

namespace surflow::meshing {

/// The user's mesh as a coarse mesh of the surface: projected onto it, and split if it has
/// triangles. Throws InputError if the two do not fit.
QuadMesh adopt_mesh(const SurfaceMesh &given, const Surface &surface, Log &log);

} // namespace surflow::meshing
