#include <surflow/base/activity.h>
#include <surflow/surface_files/fitted_surface.h>

#include "helper.h"

namespace surflow {

FittedSurface fit_surface(const SurfaceSettings &settings, Log &log, const Once &once) {
  using namespace surface_files;
  SmoothSurface smooth = once([&] {
    const Activity activity(log, "reading and smoothing " + settings.file->filename().string());
    Request request{
        Request::Task::smooth,
        settings.file.value(),
        {settings.frame, settings.channel, false, settings.label},
        settings.voxel_spacing,
        {settings.iso_value, settings.smoothing_length, settings.walls, settings.mending}};
    for (const RimSettings &rim : settings.rims)
      if (!rim.cut && !rim.where)
        request.rim_names.push_back(rim.name);
    return ask_helper<SmoothSurface>("Surface", with_arrays(request, settings.arrays), log);
  });
  return {std::make_shared<SplineLevelSet>(std::move(smooth.spline), smooth.frame),
          smooth.box,
          smooth.input_pieces,
          smooth.length,
          smooth.max_distance,
          smooth.rms_distance,
          smooth.shape_error,
          smooth.unit,
          std::move(smooth.open_mesh)};
}

} // namespace surflow
