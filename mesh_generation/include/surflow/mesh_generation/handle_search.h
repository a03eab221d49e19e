#pragma once

#include <surflow/geometry/handles.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

namespace surflow {

/// Those of all pieces of a closed mesh, with their phases at its vertices.
Handles find_handles(const QuadMesh &mesh, const Surface &surface);

} // namespace surflow
