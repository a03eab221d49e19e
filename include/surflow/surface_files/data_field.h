#pragma once

#include <surflow/base/log.h>
#include <surflow/base/once.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>

namespace surflow {

/// Reads values from a mesh or an image, and fits smooth functions to them that hardly change
/// across the surface. `frame` is the surface's. Throws InputError.
DataField fit_data(const DataSettings &settings, std::optional<unsigned> frame,
                   const Surface &surface, Log &log, const Once &once = {});

} // namespace surflow
