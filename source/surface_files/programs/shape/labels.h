#pragma once

#include <surflow/base/log.h>

#include "../../grid.h"

#include <optional>

namespace surflow::surface_files {

/// Whether the values name regions, as those of a mask or a segmentation do, and measure nothing.
bool holds_labels(const Grid<float> &voxels);

/// Sets the voxels of one label, or of all but the background, to -1, and the others to 1. Throws
/// InputError.
void select_label(Grid<float> &voxels, std::optional<double> label, Log &log);

/// Those on the twelve edges of the image, where the background is.
std::vector<float> values_on_edges(const Grid<float> &voxels);

/// As in "64 x 64 x 16 voxels".
std::string describe_shape(const Grid<float> &voxels);

} // namespace surflow::surface_files
