#pragma once

#include "../../helper.h"

namespace surflow::surface_files {

struct Thresholded {
  /// It then has the values -1 and 1.
  bool is_mask = false;
  /// Other values at which the shifted image could be cut, where we chose the iso value: some that
  /// take in dim parts, and one that leaves out all but the brightest.
  std::vector<float> other_levels = {};
};

/// Shifts and scales the values so that the object is negative and the background is not. Throws
/// InputError.
Thresholded threshold(Grid<float> &voxels, const Request &request, Log &log);

} // namespace surflow::surface_files
