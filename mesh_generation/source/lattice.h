#pragma once

#include "target.h"
#include "triangle_mesh.h"

namespace surflow::meshing {

/// Rearranges well-shaped triangles so that, as far as curvature and grading allow, they are the
/// halves of squares of twice the target size.
void align_to_lattice(TriangleMesh &mesh, const Target &target);

} // namespace surflow::meshing
