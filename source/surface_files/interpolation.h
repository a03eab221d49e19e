#pragma once

#include "image.h"

namespace surflow::surface_files {

/// The value at a point in space, by a cubic along each axis: linear interpolation would lower the
/// peak of a thin membrane. Beside a gap it is the mean of the known voxels, weighted by nearness.
/// It is not a number beyond them all.
double interpolate(const Image &image, const Point &point);

/// The same, but not a number beside a gap or beyond the outermost voxels, where it would be a
/// guess.
double interpolate_within(const Image &image, const Point &point);

/// Whether the nearest voxel lies in a gap that its neighbours cannot fill.
bool is_missing(const Image &image, const Point &point);

} // namespace surflow::surface_files
