#pragma once

#include <surflow/base/log.h>

#include "../../helper.h"
#include "../formats/file_contents.h"
#include "topology.h"

namespace surflow::surface_files {

/// The oriented mesh that the polygons form. A piece within another bounds a cavity, into
/// which it faces. Logs what it mends, warns where that changes the topology, and throws InputError
/// for what it cannot.
Mesh mend(const Polygons &polygons, const Request &request, Log &log);

} // namespace surflow::surface_files
