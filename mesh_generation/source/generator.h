#pragma once

#include <surflow/mesh_generation/quad_mesh.h>

#include "survey.h"

namespace surflow::meshing {

/// A mesh whose longest edges, after its refinements, are about `mesh_size` or less.
QuadMesh generate_mesh(const Survey &survey, double mesh_size);

} // namespace surflow::meshing
