#pragma once

#include "reader.h"

#include <cmath>

namespace surflow::surface_files {

/// One axis of the array of numbers in an image file.
struct Axis {
  enum Kind { x, y, z, channel, frame, unknown };
  Kind kind;
  std::size_t size;
};

/// The 3D part of such an array that the user chose.
class Stack {
public:
  /// The fastest axis comes first. Throws InputError, with the entry that settles a choice.
  Stack(std::vector<Axis> axes, const Request::Selection &selection);

  /// Calls element(index) for the voxels' places in the array, in rising order.
  template <class Element>
  Grid<float> read(const Element &element) const {
    Grid<float> voxels(shape);
    const std::array<std::size_t, 3> steps{voxels.stride(order[0]), voxels.stride(order[1]),
                                           voxels.stride(order[2])};
    for_each_node(
        {0, 0, 0}, {shape[order[0]], shape[order[1]], shape[order[2]]}, [&](const Node &n) {
          voxels.values[n[0] * steps[0] + n[1] * steps[1] + n[2] * steps[2]] =
              rounded(element(first + n[0] * strides[0] + n[1] * strides[1] + n[2] * strides[2]));
        });
    return voxels;
  }

private:
  /// Single precision must not join another label with the chosen one.
  float rounded(double value) const {
    const auto single = static_cast<float>(value);
    return label && value != *label && single == static_cast<float>(*label)
               ? std::nextafter(single, HUGE_VALF)
               : single;
  }

  Node shape{1, 1, 1};
  /// The axes of space from the fastest to the slowest, and their strides in the array.
  std::vector<unsigned> order;
  std::vector<std::size_t> strides;
  std::size_t first = 0;
  std::optional<double> label;
};

/// Whether the file gives the voxels' size, where zeros stand for what it leaves out. Throws
/// InputError if it gives only a part, unless the request has a spacing.
bool is_whole_spacing(const Point &spacing, const Request &request);
/// Gives the image the axes' common unit. Lengths in different units are converted to µm.
void apply_units(Image &image, const std::array<std::string, 3> &units);
/// Does nothing unless both units are known.
void convert_unit(Image &image, const std::string &unit);

} // namespace surflow::surface_files
