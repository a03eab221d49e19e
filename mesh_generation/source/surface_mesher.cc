#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/surface_files/fitted_surface.h>

#include "faults.h"
#include "generator.h"
#include "given_mesh.h"

namespace surflow {
namespace {

meshing::Survey survey_file(const SurfaceSettings &settings, Log &log) {
  const FittedSurface fitted = fit_surface(settings, log);
  meshing::Survey survey;
  try {
    survey =
        meshing::survey_surface(fitted.level_set, settings.bounding_box.value_or(fitted.box), log);
  } catch (const meshing::SurfaceFault &fault) {
    throw InputError("Surface/File",
                     concat(fault.cause, " Try a Smoothing length other than ",
                            fitted.smoothing_length,
                            settings.bounding_box ? ", or leave out the Bounding box." : "."));
  }
  const std::string before = describe_topology(fitted.input_pieces);
  const std::string after = describe_topology(survey.surface.pieces);
  if (before != after)
    log.warn(concat("Smoothing changed the topology: the file has ", before,
                    ", and the smooth surface has ", after, ". A Smoothing length below ",
                    fitted.smoothing_length, " keeps finer details."));
  return survey;
}

} // namespace

struct SurfaceMesher::Implementation {
  meshing::Survey survey;
  std::optional<QuadMesh> given_mesh;
};

SurfaceMesher::SurfaceMesher(const SurfaceSettings &settings, Log &log)
    : implementation(std::make_unique<Implementation>()) {
  if (!settings.level_set && !settings.file)
    throw InputError("Surface/Level set", "No surface is given. Set Level set or File.");
  implementation->survey = settings.level_set
                               ? meshing::survey_surface(formula_level_set(*settings.level_set),
                                                         settings.bounding_box, log)
                               : survey_file(settings, log);
  if (settings.level_set && settings.file) {
    const Activity activity(log, "reading " + settings.file->filename().string());
    implementation->given_mesh =
        meshing::adopt_mesh(read_surface_mesh(*settings.file, log), surface(), log);
  }
}

SurfaceMesher::~SurfaceMesher() = default;

const Surface &SurfaceMesher::surface() const {
  return implementation->survey.surface;
}

const std::vector<Feature> &SurfaceMesher::features() const {
  return implementation->survey.features;
}

QuadMesh SurfaceMesher::quad_mesh(std::optional<double> mesh_size) const {
  if (!implementation->given_mesh)
    return meshing::generate_mesh(implementation->survey, mesh_size.value_or(surface().size() / 4));

  QuadMesh mesh = *implementation->given_mesh;
  for (double edge = mesh_quality(mesh).longest_edge; edge > 1.2 * mesh_size.value_or(edge);
       edge /= 2)
    ++mesh.refinements;
  return mesh;
}

} // namespace surflow
