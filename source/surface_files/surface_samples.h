#pragma once

#include "helper.h"

namespace surflow::surface_files {

/// Points all over the surface, about this far apart.
std::vector<Point> points_on(const Surface &surface, double spacing);

/// The image's values where the surface lies within it, each the mean along the normal over a layer
/// of this thickness.
Samples image_samples(const Image &image, const Surface &surface, double thickness);

/// The share by which the mean size of those values changes if the surface moves by half a voxel.
double change_across(const Image &image, const Surface &surface, double thickness);

} // namespace surflow::surface_files
