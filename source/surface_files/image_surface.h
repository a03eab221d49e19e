#pragma once

#include <surflow/base/log.h>
#include <surflow/input/settings.h>

#include "file_contents.h"
#include "topology.h"

namespace surflow::surface_files {

struct ImageSurface {
  Mesh mesh;
  /// The edges of a voxel, after any binning.
  std::array<Point, 3> voxel;
};

/// The closed, oriented boundary of the object in an image. Throws InputError.
ImageSurface image_surface(Image image, const SurfaceSettings &settings, Log &log);

} // namespace surflow::surface_files
