#pragma once

#include "../../grid.h"
#include "topology.h"

#include <cstdint>

// VTK's filters, on our grids.

namespace surflow::surface_files {

using Mask = Grid<std::uint8_t>;

template <class T, class Test>
Mask mask_where(const Grid<T> &grid, const Test &test) {
  Mask mask(grid.shape);
  std::transform(grid.values.begin(), grid.values.end(), mask.values.begin(), test);
  return mask;
}

/// The boundary of the negative values, in grid coordinates, facing away from them. It is closed
/// if none of them lies on the grid's border.
Mesh contour(const Grid<float> &grid);

/// Numbers from 1 the regions of a mask whose voxels are joined by their faces.
Grid<int> regions_of(const Mask &mask);

} // namespace surflow::surface_files
