#include "tiff_description.h"

#include <nlohmann/json.hpp>

#include <map>

namespace surflow::surface_files {
namespace {

/// No file that can be read has more, and so no product of sizes overflows.
constexpr double most_planes = 1e7;

/// The pages without previews. Not every writer marks a thumbnail before or after the stack.
std::vector<long> stack_pages(const std::vector<TiffPage> &pages) {
  const TiffPage &largest =
      *std::max_element(pages.begin(), pages.end(), [](const TiffPage &a, const TiffPage &b) {
        return a.shape[1] < b.shape[1];
      });
  std::vector<long> numbers;
  for (std::size_t i = 0; i < pages.size(); ++i) {
    const bool is_thumbnail =
        (i == 0 || i + 1 == pages.size()) && 2 * pages[i].shape[1] <= largest.shape[1];
    if (pages[i].shape == largest.shape || !(pages[i].is_reduced || is_thumbnail))
      numbers.push_back(long(i));
  }
  return numbers;
}

/// The size of a pixel is in the tags, and the distance of the slices in the description.
void set_spacing(const TiffPage &page, double distance, const std::array<std::string, 3> &units,
                 bool is_from_tifffile, TiffLayout &layout) {
  layout.spacing = {page.pixel[0], page.pixel[1], std::abs(distance)};
  layout.units = units;
  if (!page.pixel_unit.empty())
    layout.units = {page.pixel_unit, page.pixel_unit,
                    units[2].empty() ? page.pixel_unit : units[2]};
  // tifffile writes a resolution of 1 if it is given none.
  else if (is_from_tifffile && page.pixel == std::array{1.0, 1.0} && layout.spacing[2] != 1)
    layout.spacing[0] = layout.spacing[1] = 0;
}

bool read_imagej(const TiffPage &page, TiffLayout &layout) {
  if (page.description.find("ImageJ=") == std::string::npos)
    return false;
  std::map<std::string, std::string> entries;
  std::istringstream lines(page.description);
  for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);)
    entries[key] = value;
  const auto text = [&](const std::string &key, const std::string &otherwise) {
    return entries.count(key) > 0 ? entries[key] : otherwise;
  };
  const auto number = [&](const char *key, double otherwise = 1) {
    return entries.count(key) > 0 ? std::strtod(entries[key].c_str(), nullptr) : otherwise;
  };

  std::vector<Axis> planes{{Axis::channel, checked_size(number("channels"))},
                           {Axis::z, checked_size(number("slices"))},
                           {Axis::frame, checked_size(number("frames"))}};
  // A 4D array that is saved without its axes is declared as slices of very many channels.
  if (planes[0].size > std::max<std::size_t>(8, planes[1].size) && planes[1].size > 1)
    planes[0].kind = planes[1].kind = Axis::unknown;
  const double n_images = number("images", double(layout.pages.size()));
  planes.push_back({Axis::unknown, checked_size(std::ceil(n_images / n_numbers(planes)))});
  layout.axes.insert(layout.axes.end(), planes.begin(), planes.end());
  // ImageJ leaves out a spacing of 1. tifffile, which signs as this version, leaves out what it is
  // not given.
  const bool is_from_tifffile = text("ImageJ", "") == "1.11a";
  if (entries.count("unit") + entries.count("spacing") > 0) {
    const std::string unit = text("unit", "");
    set_spacing(page, number("spacing", is_from_tifffile ? 0 : 1),
                {unit, text("yunit", unit), text("zunit", unit)}, is_from_tifffile, layout);
  }
  layout.origin_index = {number("xorigin", 0), number("yorigin", 0), number("zorigin", 0)};
  return true;
}

/// tifffile gives the shape of the NumPy array, and whatever else its user passed.
bool read_tifffile(const TiffPage &page, TiffLayout &layout) {
  const auto json = nlohmann::json::parse(page.description, nullptr, /*allow_exceptions=*/false);
  if (!json.is_object() || !json.contains("shape") || !json["shape"].is_array())
    return false;
  const auto number = [&](const std::string &key) {
    return json.contains(key) && json[key].is_number() ? json[key].get<double>() : 0;
  };
  const auto text = [&](const std::string &key) {
    return json.contains(key) && json[key].is_string() ? json[key].get<std::string>() : "";
  };
  const std::string letters = text("axes");
  const bool has_letters = letters.size() == json["shape"].size();
  std::vector<Axis> axes;
  for (std::size_t i = json["shape"].size(); i-- > 0;)
    if (const std::size_t size = checked_size(json["shape"][i]); size > 1)
      axes.push_back({has_letters ? kind_of(letters[i]) : Axis::unknown, size});
  if (axes.size() < 2)
    return false;
  if (!has_letters) {
    const bool ends_in_channels = axes.size() > 2 && axes[0].size <= 4;
    axes[0].kind = Axis::channel;
    axes[ends_in_channels ? 1 : 0].kind = Axis::x;
    axes[ends_in_channels ? 2 : 1].kind = Axis::y;
  }
  // Arrays may have been appended one after another.
  const double n_arrays = double(page.size() * layout.pages.size()) / n_numbers(axes);
  axes.push_back({Axis::unknown, checked_size(std::ceil(n_arrays))});
  layout.axes = axes;

  for (unsigned axis = 0; axis < 3; ++axis) {
    const std::string name = concat("PhysicalSize", "XYZ"[axis]);
    layout.spacing[axis] = number(name);
    layout.units[axis] = text(name + "Unit");
  }
  if (const std::string unit = text("unit"); number("spacing") != 0)
    set_spacing(page, number("spacing"), {unit, unit, unit}, /*is_from_tifffile=*/true, layout);
  return true;
}

/// Finds the axis of the slices if the file names none.
void find_slices(TiffLayout &layout, Log &log) {
  const auto longer_than = [&](std::size_t size, Axis::Kind kind) {
    std::vector<Axis *> found;
    for (Axis &axis : layout.axes)
      if (axis.kind == kind && axis.size > size)
        found.push_back(&axis);
    return found;
  };
  if (!longer_than(1, Axis::z).empty())
    return;
  if (const std::vector<Axis *> open = longer_than(1, Axis::unknown); !open.empty()) {
    // Time is the slowest axis, but channels come before or after the slices.
    const bool has_channels = open.size() > 2 || (open.size() == 2 && layout.selection.channel &&
                                                  longer_than(1, Axis::channel).empty());
    open[has_channels && open[1]->size > open[0]->size ? 1 : 0]->kind = Axis::z;
    return;
  }
  std::vector<Axis *> misnamed = longer_than(1, Axis::frame);
  if (misnamed.empty())
    misnamed = longer_than(4, Axis::channel);
  if (misnamed.empty())
    return;
  log.info(concat("  The image has no slices by name, so its ", misnamed[0]->size,
                  misnamed[0]->kind == Axis::frame ? " frames" : " channels",
                  " are taken for them"));
  misnamed[0]->kind = Axis::z;
}

} // namespace

std::size_t checked_size(double size) {
  if (!(size >= 1 && size <= most_planes))
    refuse_as_invalid("TIFF", concat("its description has an axis of size ", size));
  return std::size_t(size);
}

double n_numbers(const std::vector<Axis> &axes) {
  double count = 1;
  for (const Axis &axis : axes)
    count *= double(axis.size);
  return count;
}

Axis::Kind kind_of(char letter) {
  const std::size_t place = std::string("XYZCT").find(letter == 'S' ? 'C' : letter);
  return place == std::string::npos ? Axis::unknown : Axis::Kind(place);
}

TiffLayout tiff_layout(const std::vector<TiffPage> &pages, const Request &request, Log &log) {
  std::optional<TiffLayout> layout = ome_layout(pages, request);
  if (!layout) {
    const std::vector<long> numbers = stack_pages(pages);
    TiffPage first = pages[numbers[0]];
    if (first.description.empty())
      first.description = pages[0].description;
    layout = TiffLayout{first, first.axes(), request.selection, numbers};
    if (!read_imagej(first, *layout) && !read_tifffile(first, *layout))
      layout->axes.push_back({Axis::unknown, numbers.size()});
  }
  find_slices(*layout, log);
  return *layout;
}

} // namespace surflow::surface_files
