#pragma once

#include "../helper.h"
#include "formats/file_contents.h"

namespace surflow::surface_files {

/// The values of an array all over a mesh, which may be open or have points only. The name may be
/// empty if there is just one array. Throws InputError.
Measurements mesh_data(const Polygons &polygons, const std::string &name);

} // namespace surflow::surface_files
