#pragma once

#include <surflow/base/log.h>
#include <surflow/input/choices.h>

#include "../formats/file_contents.h"
#include "topology.h"

namespace surflow::surface_files {

/// The oriented mesh that the polygons form. A piece within another bounds a cavity, into
/// which it faces. Logs what it mends, and throws InputError for what it cannot.
Mesh mend(const Polygons &polygons, Walls walls, Log &log);

} // namespace surflow::surface_files
