#pragma once

#include <surflow/input/settings.h>

#include "smoothing_length.h"

namespace surflow::surface_files {

/// Points all over the surface, about this far apart.
std::vector<Point> points_on(const Surface &surface, double spacing);

/// The image's values where the surface lies within it. With a thickness, each is the mean along
/// the normal over that depth. Without one, it is the sum across a stained layer if there is one,
/// and else the value on the surface.
NoisySamples image_samples(const Image &image, const Surface &surface, const DataSettings &settings,
                           Log &log);

} // namespace surflow::surface_files
