#pragma once

#include "../../helper.h"
#include "../formats/file_contents.h"

namespace surflow::surface_files {

/// The spline that stands for a mesh or an image, at the longest smoothing length that is true to
/// it, unless one is given. Throws InputError.
SmoothSurface smooth_surface(FileContents contents, const Request &request, Log &log);

} // namespace surflow::surface_files
