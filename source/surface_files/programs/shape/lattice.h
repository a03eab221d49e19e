#pragma once

#include "topology.h"

#include <optional>

namespace surflow::surface_files {

/// The edges of a voxel, if the mesh has the stairs of a mask: its vertices lie on a fine lattice,
/// as marching cubes or the voxels' own faces leave them.
std::optional<std::array<Point, 3>> voxel_behind(const Mesh &mesh);

} // namespace surflow::surface_files
