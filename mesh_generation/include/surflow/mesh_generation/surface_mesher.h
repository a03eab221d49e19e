#pragma once

#include <surflow/base/log.h>
#include <surflow/base/once.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>
#include <surflow/mesh_generation/feature.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <memory>
#include <optional>

namespace surflow {

/// Finds and verifies the surface that the settings describe, and meshes it. Results are the same
/// on every run. The work is done once for all ranks. A surface that cannot be used is an
/// InputError.
class SurfaceMesher {
public:
  SurfaceMesher(const SurfaceSettings &settings, Log &log, const Once &once = {});
  ~SurfaceMesher();

  const Surface &surface() const;
  /// Samples all over the surface, closer together where it bends or is thin.
  const std::vector<Feature> &features() const;

  /// A mesh whose longest edges are about `mesh_size`, and shorter where curvature needs it.
  QuadMesh quad_mesh(std::optional<double> mesh_size) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace surflow
