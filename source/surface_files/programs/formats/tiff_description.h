#pragma once

#include "stack.h"

namespace surflow::surface_files {

/// What the tags of a TIFF file say.
struct TiffTags {
  std::string description;
  /// Those of one page, the fastest first.
  std::vector<Axis> page_axes;
  std::size_t n_pages = 0;
  /// One over the resolution, along x and y.
  std::array<double, 2> pixel{1, 1};
  /// Empty for inches, which writers state by default.
  std::string pixel_unit = {};
};

/// TIFF knows only pages. What they stand for is in the description that OME, ImageJ or tifffile
/// wrote.
struct TiffLayout {
  /// Of all pages' numbers in a row.
  std::vector<Axis> axes;
  /// What is left to choose.
  Request::Selection selection;
  /// The page for each plane of those axes, or -1 if another file has it. Empty if they are alike.
  std::vector<long> pages = {};
  /// Zero where it is not known.
  Point spacing{};
  std::array<std::string, 3> units = {};
};

TiffLayout tiff_layout(const TiffTags &tags, const Request::Selection &selection, Log &log);

} // namespace surflow::surface_files
