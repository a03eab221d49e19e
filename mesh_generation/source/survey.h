#pragma once

#include <surflow/base/log.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/feature.h>

#include "outline.h"
#include "triangle_mesh.h"

namespace surflow::meshing {

struct Survey {
  Surface surface;
  /// Fine enough to have the surface's topology, with triangles of any shape.
  TriangleMesh mesh;
  std::vector<Feature> features;
  /// The surface's level set is the given one times this.
  double factor = 1;
};

/// Finds, verifies and measures what the outline leaves of the zero set, within the box or in all
/// of space. Throws InputError unless that is smooth and bounded.
Survey survey_surface(const std::shared_ptr<const LevelSet> &level_set, const Outline &outline,
                      const std::optional<Box> &box, Log &log);

} // namespace surflow::meshing
