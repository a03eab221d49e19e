#pragma once

#include "../../grid.h"

#include <cmath>
#include <optional>

// What the histogram and the neighbours of an image's voxels show.

namespace surflow::surface_files {

/// The typical values of the dark and the bright voxels.
struct Classes {
  double dark = 0;
  double bright = 0;

  double middle() const { return (dark + bright) / 2; }
  double contrast() const { return bright - dark; }
};

/// Otsu's method: the split of the histogram with the largest variance between the two classes.
Classes find_classes(const std::vector<float> &values);
/// Those of the values strictly between the limits, if few lie between the classes.
std::optional<Classes> distinct_classes(const std::vector<float> &values, double lower,
                                        double upper);

/// The median size of the first or the second differences along x, at the voxels above a value.
double median_difference(const std::vector<float> &values, int order, double above = -HUGE_VAL);
/// The mean step between neighbours along x that lie on both sides of the level.
double step_across(const std::vector<float> &values, double level);

/// Replaces each voxel that exceeds its neighbours in the slice by more than the image's contrast.
/// Returns how many there were.
std::size_t remove_hot_pixels(Grid<float> &voxels);
/// Limits the values to about those that many voxels reach, so that a bright grain sets no scale.
void clip_outliers(Grid<float> &voxels);

} // namespace surflow::surface_files
