#pragma once

#include <surflow/input/settings.h>
#include <surflow/surface_files/fitted_surface.h>

#include "cuts.h"

namespace surflow::meshing {

/// Where the settings and the file make a surface end, before it has been surveyed.
struct Outline {
  /// Throws InputError if a subsection claims nothing of an open mesh's rim, or what another does.
  Outline(const std::vector<RimSettings> &settings, const FittedSurface &fitted);

  Rims rims;
  std::vector<Cut> cuts;
  /// The triangles of an open mesh, with the vertices of its rims on their smooth curves.
  std::optional<Sheet> sheet;
};

} // namespace surflow::meshing
