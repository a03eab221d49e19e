#include "stack.h"

#include <map>

namespace surflow::surface_files {
namespace {

std::size_t size_along(const std::vector<Axis> &axes, Axis::Kind kind) {
  std::size_t size = 1;
  for (const Axis &axis : axes)
    size *= axis.kind == kind ? axis.size : 1;
  return size;
}

/// An axis that the file does not explain is the one that the user chooses along.
void name_unknown_axes(std::vector<Axis> &axes, const Request::Selection &selection) {
  std::vector<Axis *> open;
  for (Axis &axis : axes)
    if (axis.kind == Axis::unknown && axis.size > 1)
      open.push_back(&axis);
  for (Axis *axis : open) {
    const bool may_be_channel = size_along(axes, Axis::channel) == 1;
    const bool may_be_frame = size_along(axes, Axis::frame) == 1;
    const bool is_last = axis == open.back();
    if (may_be_channel &&
        (!is_last || !may_be_frame || selection.channel.value_or(0) > 1 ||
         (selection.channel && (!selection.frame || selection.frame_is_inherited))))
      axis->kind = Axis::channel;
    else if (!may_be_channel || selection.frame)
      axis->kind = Axis::frame;
    else
      throw InputError("Frame", concat("the image has four axes, and does not say what the fourth "
                                       "is. Set Frame if it holds ",
                                       axis->size, " frames, or Channel if it holds channels."));
  }
}

/// From 0.
std::size_t chosen(std::optional<unsigned> given, std::size_t count, const std::string &entry,
                   const std::string &noun) {
  if (given ? *given > count : count > 1)
    throw InputError(entry,
                     concat("the image has ", counted(count, noun), ". Set ", entry,
                            count > 1 ? concat(" to a number from 1 to ", count) : " to 1", "."));
  return given.value_or(1) - 1;
}

/// In µm, or 0 if the unit is not known.
double length_of(const std::string &unit) {
  static const std::map<std::string, double> lengths{
      {"pm", 1e-6}, {"Å", 1e-4}, {"nm", 1e-3}, {"µm", 1}, {"mm", 1e3}, {"cm", 1e4}, {"m", 1e6}};
  return lengths.count(unit) > 0 ? lengths.at(unit) : 0;
}

std::string usual_spelling(const std::string &unit) {
  for (const char *micron : {"um", "micron", "microns", "micrometer", "micrometre", "\\u00B5m",
                             "\\u00b5m", "\xB5m", "μm"})
    if (unit == micron)
      return "µm";
  const bool is_plain =
      std::all_of(unit.begin(), unit.end(), [](char c) { return c >= ' ' && c <= '~'; });
  return (is_plain && unit != "pixel") || length_of(unit) > 0 ? unit : "";
}

} // namespace

Stack::Stack(std::vector<Axis> axes, const Request::Selection &selection) : label(selection.label) {
  name_unknown_axes(axes, selection);
  Point sizes{};
  for (const Axis::Kind kind : {Axis::x, Axis::y, Axis::z})
    sizes[kind] = double(size_along(axes, kind));
  const std::string text = concat("the image has ", sizes[0], " x ", sizes[1], " x ", sizes[2]);
  if (sizes[0] < 2 || sizes[1] < 2 || sizes[2] < 2)
    throw InputError(text + " voxels. Save a whole 3D stack as one file.");
  if (sizes[0] * sizes[1] * sizes[2] > double(max_voxels))
    throw InputError(concat(text, " voxels and the limit is ", max_voxels / 1'000'000,
                            " million. Crop or bin it."));

  const std::size_t n_frames = size_along(axes, Axis::frame);
  const bool needs_frame = n_frames > 1 || !selection.frame_is_inherited;
  std::size_t frame = needs_frame ? chosen(selection.frame, n_frames, "Frame", "frame") : 0;
  std::size_t channel =
      chosen(selection.channel, size_along(axes, Axis::channel), "Channel", "channel");
  std::size_t stride = 1;
  for (const auto &[kind, size] : axes) {
    if (kind == Axis::channel || kind == Axis::frame) {
      std::size_t &index = kind == Axis::channel ? channel : frame;
      first += index % size * stride;
      index /= size;
    } else if (size > 1) {
      shape.at(kind) = int(size);
      order.push_back(kind);
      strides.push_back(stride);
    }
    stride *= size;
  }
  if (order.size() != 3)
    throw InputError("the image names an axis of space twice. Export it again.");
}

bool is_whole_spacing(const Point &spacing, const Request &request) {
  std::string known;
  std::string entry;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (spacing[axis] > 0)
      known += concat(known.empty() ? "" : " and ", "xyz"[axis]);
    entry += concat(axis > 0 ? "; " : "",
                    spacing[axis] > 0 ? concat(spacing[axis]) : concat('d', "xyz"[axis]));
  }
  const bool is_whole = spacing[0] > 0 && spacing[1] > 0 && spacing[2] > 0;
  if (!is_whole && !known.empty() && !request.voxel_spacing)
    throw InputError("Voxel spacing", concat("the file gives the size of its voxels only along ",
                                             known, ". Set Voxel spacing = ", entry, "."));
  return is_whole;
}

void apply_units(Image &image, const std::array<std::string, 3> &units) {
  image.unit = usual_spelling(units[0]);
  if (usual_spelling(units[1]) == image.unit && usual_spelling(units[2]) == image.unit)
    return;
  image.unit = "µm";
  for (unsigned axis = 0; axis < 3; ++axis) {
    const double length = length_of(usual_spelling(units[axis]));
    if (length == 0) {
      image = {std::move(image.voxels)};
      return;
    }
    image.origin[axis] *= length;
    for (Point &step : image.steps)
      step[axis] *= length;
  }
}

void convert_unit(Image &image, const std::string &unit) {
  if (length_of(unit) == 0 || length_of(image.unit) == 0)
    return;
  const double factor = length_of(std::exchange(image.unit, unit)) / length_of(unit);
  image.origin = factor * image.origin;
  for (Point &step : image.steps)
    step = factor * step;
}

} // namespace surflow::surface_files
