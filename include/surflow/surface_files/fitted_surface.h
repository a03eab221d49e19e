#pragma once

#include <surflow/base/log.h>
#include <surflow/base/once.h>
#include <surflow/base/vec3.h>
#include <surflow/geometry/level_set.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>
#include <surflow/surface_files/surface_mesh.h>

#include <memory>
#include <vector>

namespace surflow {

/// The smooth surface that stands for a mesh or an image.
struct FittedSurface {
  /// Negative inside, with |∇φ| of order 1 on the surface, and finite everywhere.
  std::shared_ptr<const LevelSet> level_set;
  /// Holds the surface with a margin.
  Box box;
  /// The pieces before smoothing, largest first. The caller, who finds those of the level set,
  /// warns if their number or genus differs.
  std::vector<Piece> input_pieces;
  /// As given or chosen. The surface has no detail much finer than this.
  double smoothing_length = 0;
  /// The distance from the input to the smooth surface.
  double max_distance = 0;
  double rms_distance = 0;
  /// This part of that may be an error of the smooth surface itself.
  double shape_error = 0;
  /// Of lengths. Empty if the file names none.
  std::string unit;
  /// The triangles of a mesh that is not closed. They tell which part of the zero set is meant.
  SurfaceMesh open_mesh = {};
};

/// Reads `settings.file` and smooths it, with the same result on every run. Reports the distances
/// in the log. Throws InputError.
FittedSurface fit_surface(const SurfaceSettings &settings, Log &log, const Once &once = {});

} // namespace surflow
