#pragma once

#include <surflow/base/log.h>

#include "file_contents.h"
#include "topology.h"

namespace surflow::surface_files {

/// The closed, oriented mesh that the polygons form. Logs what it mends, and throws InputError for
/// what it cannot.
Mesh mend(const Polygons &polygons, Log &log);

} // namespace surflow::surface_files
