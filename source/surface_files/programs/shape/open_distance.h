#pragma once

#include "../../grid.h"
#include "topology.h"

namespace surflow::surface_files {

/// The distance from each node to an open mesh in grid coordinates, positive on the side that it
/// faces. Beyond a rim it is the distance to the mesh's straight continuation, so that smoothing
/// does not curl the rim or pull it in. Far from the mesh, its sign means nothing.
Grid<double> signed_distance_to_open(const Mesh &mesh, const Node &shape);

} // namespace surflow::surface_files
