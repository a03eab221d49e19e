#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/surface_files/data_field.h>
#include <surflow/surface_files/fitted_surface.h>

#include "faults.h"
#include "generator.h"
#include "given_mesh.h"

namespace surflow {
namespace {

meshing::Survey survey_file(const FittedSurface &fitted, const meshing::Outline &outline,
                            const SurfaceSettings &settings, Log &log) {
  meshing::Survey survey;
  try {
    survey = meshing::survey_surface(fitted.level_set, outline,
                                     settings.bounding_box.value_or(fitted.box), log);
  } catch (const meshing::SurfaceFault &fault) {
    throw InputError("Surface/File",
                     concat(fault.cause, " Try a Smoothing length other than ",
                            fitted.smoothing_length,
                            settings.bounding_box ? ", or leave out the Bounding box." : "."));
  }
  const std::string before = describe_topology(fitted.input_pieces);
  const std::string after = describe_topology(survey.surface.pieces);
  if (before != after && outline.cuts.empty())
    log.warn("smoothing-topology",
             concat("Smoothing changed the topology: the file has ", before,
                    ", and the smooth surface has ", after, ". A Smoothing length below ",
                    fitted.smoothing_length, " keeps finer details."));
  return survey;
}

/// What all ranks need of a survey.
struct Findings {
  double factor = 1;
  Surface surface;
  std::vector<Feature> features;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(factor, surface.box, surface.pieces, surface.max_curvature, surface.min_thickness,
            surface.rims.named, surface.rims.corners, features);
  }
};

} // namespace

struct SurfaceMesher::Implementation {
  Once once;
  Findings findings = {};
  /// These are on the rank that does the work.
  meshing::Survey survey = {};
  std::optional<QuadMesh> given_mesh = {};

  QuadMesh quad_mesh(std::optional<double> mesh_size) const {
    if (!given_mesh)
      return meshing::generate_mesh(survey, mesh_size.value_or(survey.surface.size() / 4));
    QuadMesh mesh = *given_mesh;
    for (double edge = mesh_quality(mesh).longest_edge; edge > 1.2 * mesh_size.value_or(edge);
         edge /= 2)
      ++mesh.refinements;
    return mesh;
  }
};

SurfaceMesher::SurfaceMesher(const SurfaceSettings &settings, Log &log, const Once &once)
    : implementation(std::make_unique<Implementation>(Implementation{once})) {
  if (!settings.level_set && !settings.file)
    throw InputError("Surface/Level set", "No surface is given. Set Level set or File.");
  FittedSurface fitted;
  if (settings.level_set)
    fitted.level_set = formula_level_set(*settings.level_set);
  else
    fitted = fit_surface(settings, log, once);

  const meshing::Outline outline(settings.rims, fitted);
  if (outline.sheet && settings.bounding_box)
    throw InputError("Surface/Bounding box",
                     "An open mesh is used as a whole. Remove this entry, and trim the mesh with "
                     "the Cut of a subsection Boundary.");

  Findings &findings = implementation->findings = once([&] {
    const meshing::Survey &survey = implementation->survey =
        settings.level_set
            ? meshing::survey_surface(fitted.level_set, outline, settings.bounding_box, log)
            : survey_file(fitted, outline, settings, log);
    if (settings.level_set && settings.file) {
      const Activity activity(log, "reading " + settings.file->filename().string());
      implementation->given_mesh = meshing::adopt_mesh(
          read_surface_mesh(*settings.file, log, settings.arrays), survey.surface, log);
    }
    return Findings{survey.factor, survey.surface, survey.features};
  });
  Surface &surface = findings.surface;
  surface.geometry = scaled_level_set(fitted.level_set, findings.factor);
  surface.smoothing_length = fitted.smoothing_length;
  surface.uncertainty = fitted.rms_distance;
  surface.shape_error = fitted.shape_error;
  // The arcs through a rim's vertices miss its true curve by about this share, also on a flat mesh.
  constexpr double rim_error = 3e-4;
  if (outline.sheet)
    for (double *error : {&surface.uncertainty, &surface.shape_error})
      *error = std::max(*error, rim_error * surface.size());
  surface.unit = fitted.unit;
  surface.rims.curves = outline.rims.curves;
  surface.rims.enclose = outline.rims.enclose;
  for (const DataSettings &data : settings.data)
    surface.data.push_back(fit_data(data, settings.frame, surface, log, once));
  // A region that is narrower than the cells could lie between their quadrature points.
  for (const DataField &field : surface.data)
    for (const auto &[position, width] : field.borders)
      if (width < surface.size() / 4) {
        Feature feature{position};
        feature.room = width;
        findings.features.push_back(feature);
        implementation->survey.features.push_back(feature);
      }
}

SurfaceMesher::~SurfaceMesher() = default;

const Surface &SurfaceMesher::surface() const {
  return implementation->findings.surface;
}

const std::vector<Feature> &SurfaceMesher::features() const {
  return implementation->findings.features;
}

QuadMesh SurfaceMesher::quad_mesh(std::optional<double> mesh_size) const {
  return implementation->once([&] { return implementation->quad_mesh(mesh_size); });
}

} // namespace surflow
