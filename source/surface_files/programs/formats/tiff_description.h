#pragma once

#include "stack.h"

namespace surflow::surface_files {

/// What the tags of one page of a TIFF file say.
struct TiffPage {
  /// Samples within a pixel, columns, rows, and samples in planes of their own.
  std::array<std::size_t, 4> shape{};
  /// The page is marked as a smaller copy of another.
  bool is_reduced = false;
  std::string description = {};
  /// One over the resolution, along x and y, or zero if there is none.
  std::array<double, 2> pixel{};
  /// Empty for inches, which writers state by default.
  std::string pixel_unit = {};

  std::size_t size() const { return shape[0] * shape[1] * shape[2] * shape[3]; }
  std::vector<Axis> axes() const {
    return {{Axis::channel, shape[0]},
            {Axis::x, shape[1]},
            {Axis::y, shape[2]},
            {Axis::channel, shape[3]}};
  }
};

/// TIFF knows only pages. What they stand for is in the description that OME, ImageJ or tifffile
/// wrote.
struct TiffLayout {
  /// The stack starts on this page.
  TiffPage first_page;
  /// The axes of all planes' numbers in a row.
  std::vector<Axis> axes;
  /// What is left to choose.
  Request::Selection selection;
  /// The page for each plane of those axes, or -1 if another file has it.
  std::vector<long> pages = {};
  /// Zero where it is not known.
  Point spacing{};
  std::array<std::string, 3> units = {};
  /// The place of the point (0, 0, 0), in voxels from the first.
  Point origin_index{};
};

TiffLayout tiff_layout(const std::vector<TiffPage> &pages, const Request &request, Log &log);
/// Empty unless the first page has an OME description.
std::optional<TiffLayout> ome_layout(const std::vector<TiffPage> &pages, const Request &request);
/// The description on the first page.
std::string tiff_description(const Path &file);

/// The size of an axis, as a description gives it. Throws InputError if that cannot be.
std::size_t checked_size(double size);
/// The product of the sizes.
double n_numbers(const std::vector<Axis> &axes);
Axis::Kind kind_of(char letter);

} // namespace surflow::surface_files
