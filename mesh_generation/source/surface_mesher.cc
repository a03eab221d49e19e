#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include "generator.h"

namespace surflow {

struct SurfaceMesher::Implementation {
  meshing::Survey survey;
};

SurfaceMesher::SurfaceMesher(const SurfaceSettings &settings, Log &log)
    : implementation(std::make_unique<Implementation>()) {
  if (!settings.level_set)
    throw InputError("Surface/Level set", "No surface is given. Set Level set or File.");
  implementation->survey =
      meshing::survey_surface(formula_level_set(*settings.level_set), settings.bounding_box, log);
}

SurfaceMesher::~SurfaceMesher() = default;

const Surface &SurfaceMesher::surface() const {
  return implementation->survey.surface;
}

QuadMesh SurfaceMesher::quad_mesh(std::optional<double> mesh_size) const {
  return meshing::generate_mesh(implementation->survey, mesh_size.value_or(surface().size() / 4));
}

} // namespace surflow
