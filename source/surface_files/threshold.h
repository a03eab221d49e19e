#pragma once

#include <surflow/base/log.h>

#include "grid.h"

#include <optional>

namespace surflow::surface_files {

/// Shifts and scales the values so that the object is negative and the background is not. The
/// background is the side of the iso value that most voxels on the image's edges are on.
/// Returns whether the image is a mask, which then has the values -1 and 1. Throws InputError.
bool threshold(Grid<float> &voxels, std::optional<double> iso_value, Log &log);

} // namespace surflow::surface_files
