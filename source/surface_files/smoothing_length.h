#pragma once

#include "helper.h"

namespace surflow::surface_files {

/// Samples, with what is known of their errors.
struct NoisySamples {
  Samples samples;
  /// Samples within this area share their noise. It is zero if each has its own.
  double noise_area = 0;
  /// Details that are lower than this are errors of the measurement.
  double precision = 0;
};

/// A smoothing length that removes most of the noise, and keeps the details that stand out of it.
double automatic_length(const NoisySamples &given, const Surface &surface);

} // namespace surflow::surface_files
