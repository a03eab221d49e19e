#pragma once

#include "image_filters.h"

namespace surflow::surface_files {

/// The distance from each voxel to the nearest one of the mask. VTK 9.1's filter takes the spacing
/// along x and y for 1.
Grid<float> distance_to(const Mask &mask, const Point &spacing);

} // namespace surflow::surface_files
