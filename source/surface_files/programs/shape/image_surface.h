#pragma once

#include "../../helper.h"
#include "topology.h"

namespace surflow::surface_files {

struct ImageSurface {
  Mesh mesh;
  /// The edges of a voxel, after any binning.
  std::array<Point, 3> voxel;
};

/// The closed, oriented boundary of the object in an image. Throws InputError.
ImageSurface image_surface(Image image, const Request &request, Log &log);

} // namespace surflow::surface_files
