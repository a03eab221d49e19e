#pragma once

#include <surflow/geometry/rims.h>
#include <surflow/mesh_generation/feature.h>

#include "triangle_mesh.h"

namespace surflow::meshing {

/// The middle of the curve that a rim's half-edge of the film cuts short.
Point middle_of_rim(const TriangleMesh &mesh, unsigned h, const LevelSet &level_set,
                    const Rims &rims);

/// Fills in the lengths, places and corners of the rims, and returns the room that they leave for
/// cells: by their bends, by the film's width, and by the distances between their corners.
std::vector<Feature> measure_rims(const TriangleMesh &mesh, const LevelSet &level_set, Rims &rims);

} // namespace surflow::meshing
