#include "tiff_description.h"

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <nlohmann/json.hpp>

#include <map>

namespace surflow::surface_files {
namespace {

using Tree = boost::property_tree::ptree;

/// No file that can be read has more, and so no product of sizes overflows.
constexpr double most_planes = 1e7;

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

/// Whatever their namespace.
std::vector<const Tree *> children(const Tree &parent, const std::string &name) {
  std::vector<const Tree *> found;
  for (const auto &[tag, child] : parent)
    if (tag.substr(tag.find(':') + 1) == name)
      found.push_back(&child);
  return found;
}

template <class T>
T attribute(const Tree &element, const std::string &name, const T &otherwise) {
  return element.get("<xmlattr>." + name, otherwise);
}

/// OME lists for runs of planes the file and the page where they start.
std::vector<long> ome_pages(const Tree &pixels, const std::vector<Axis> &plane_axes,
                            const std::string &own_uuid) {
  std::vector<long> pages;
  const auto n_planes = long(checked_size(n_numbers(plane_axes)));
  for (const Tree *run : children(pixels, "TiffData")) {
    pages.resize(n_planes, -1);
    const std::vector<const Tree *> uuid = children(*run, "UUID");
    if (!uuid.empty() && !own_uuid.empty() && uuid[0]->data() != own_uuid)
      continue;
    long plane = 0;
    for (auto axis = plane_axes.rbegin(); axis != plane_axes.rend(); ++axis)
      plane = plane * long(axis->size) + attribute(*run, concat("First", "XYZCT"[axis->kind]), 0);
    const long page = attribute(*run, "IFD", -1);
    const long count = attribute(*run, "PlaneCount", page < 0 ? n_planes : 1);
    for (long i = 0; i < count && plane >= 0 && plane + i < n_planes; ++i)
      pages[plane + i] = std::max(page, 0L) + i;
  }
  return pages;
}

/// The images of one file, such as stage positions, count as frames.
const Tree &chosen_image(const std::vector<const Tree *> &images, Request::Selection &selection) {
  const auto pixels_of = [](const Tree *image) -> const Tree & {
    return *children(*image, "Pixels").at(0);
  };
  if (images.size() == 1)
    return pixels_of(images[0]);
  if (attribute(pixels_of(images[0]), "SizeT", 1) > 1)
    throw InputError(concat("the file holds ", images.size(), " movies. Save one by itself."));
  if (!selection.frame || *selection.frame > images.size())
    throw InputError("Frame",
                     concat("the file holds ", images.size(),
                            " images. Set Frame to a number from 1 to ", images.size(), "."));
  return pixels_of(images[*std::exchange(selection.frame, std::nullopt) - 1]);
}

bool read_ome(const TiffTags &tags, TiffLayout &layout) {
  if (tags.description.find("OME") == std::string::npos ||
      tags.description[tags.description.find_first_not_of(" \r\n")] != '<')
    return false;
  Tree tree;
  try {
    std::istringstream text(tags.description);
    boost::property_tree::read_xml(text, tree, boost::property_tree::xml_parser::trim_whitespace);
  } catch (const boost::property_tree::xml_parser_error &error) {
    refuse_as_invalid("OME-TIFF", error.message());
  }
  const std::vector<const Tree *> roots = children(tree, "OME");
  if (roots.empty() || children(*roots[0], "Image").empty())
    return false;
  const std::vector<const Tree *> images = children(*roots[0], "Image");
  const Tree &pixels = chosen_image(images, layout.selection);

  const double n_samples =
      n_numbers(tags.page_axes) / attribute(pixels, "SizeX", 0.0) / attribute(pixels, "SizeY", 0.0);
  std::vector<Axis> plane_axes;
  for (const char letter : attribute<std::string>(pixels, "DimensionOrder", "XYZCT"))
    if (letter == 'Z' || letter == 'C' || letter == 'T') {
      const double size = attribute(pixels, concat("Size", letter), 1.0);
      plane_axes.push_back(
          {kind_of(letter), checked_size(letter == 'C' ? std::max(1.0, size / n_samples) : size)});
    }
  layout.axes.insert(layout.axes.end(), plane_axes.begin(), plane_axes.end());
  layout.pages = ome_pages(pixels, plane_axes, attribute<std::string>(*roots[0], "UUID", ""));
  for (unsigned axis = 0; axis < 3; ++axis) {
    const std::string name = concat("PhysicalSize", "XYZ"[axis]);
    layout.spacing[axis] = attribute(pixels, name, 0.0);
    layout.units[axis] = attribute<std::string>(pixels, name + "Unit", "µm");
  }
  return true;
}

bool read_imagej(const TiffTags &tags, TiffLayout &layout) {
  if (tags.description.find("ImageJ=") == std::string::npos)
    return false;
  std::map<std::string, std::string> entries;
  std::istringstream lines(tags.description);
  for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);)
    entries[key] = value;
  const auto text = [&](const std::string &key, const std::string &otherwise) {
    return entries.count(key) > 0 ? entries[key] : otherwise;
  };
  const auto number = [&](const char *key) { return std::strtod(text(key, "1").c_str(), nullptr); };

  std::vector<Axis> planes{{Axis::channel, checked_size(number("channels"))},
                           {Axis::z, checked_size(number("slices"))},
                           {Axis::frame, checked_size(number("frames"))}};
  // A 4D array that is saved without its axes is declared as slices of very many channels.
  if (planes[0].size > std::max<std::size_t>(8, planes[1].size) && planes[1].size > 1)
    planes[0].kind = planes[1].kind = Axis::unknown;
  const double n_images = entries.count("images") > 0 ? number("images") : double(tags.n_pages);
  planes.push_back({Axis::unknown, checked_size(std::ceil(n_images / n_numbers(planes)))});
  layout.axes.insert(layout.axes.end(), planes.begin(), planes.end());
  if (entries.count("unit") + entries.count("spacing") > 0) {
    // ImageJ leaves out a spacing of 1.
    layout.spacing = {tags.pixel[0], tags.pixel[1], std::abs(number("spacing"))};
    const std::string unit = text("unit", "");
    layout.units = {unit, text("yunit", unit), text("zunit", unit)};
  }
  return true;
}

/// tifffile gives the shape of the NumPy array, and whatever else its user passed.
bool read_tifffile(const TiffTags &tags, TiffLayout &layout) {
  const auto json = nlohmann::json::parse(tags.description, nullptr, /*allow_exceptions=*/false);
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
  const double n_arrays = n_numbers(tags.page_axes) * double(tags.n_pages) / n_numbers(axes);
  axes.push_back({Axis::unknown, checked_size(std::ceil(n_arrays))});
  layout.axes = axes;

  for (unsigned axis = 0; axis < 3; ++axis) {
    const std::string name = concat("PhysicalSize", "XYZ"[axis]);
    layout.spacing[axis] = number("spacing") == 0 ? number(name)
                           : axis < 2             ? tags.pixel.at(axis)
                                                  : std::abs(number("spacing"));
    layout.units[axis] = text(number("spacing") == 0 ? name + "Unit" : "unit");
    if (axis < 2 && number("spacing") != 0 && !tags.pixel_unit.empty() && !text("unit").empty())
      layout.units[axis] = tags.pixel_unit;
  }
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

TiffLayout tiff_layout(const TiffTags &tags, const Request::Selection &selection, Log &log) {
  TiffLayout layout{tags.page_axes, selection};
  if (!read_ome(tags, layout) && !read_imagej(tags, layout) && !read_tifffile(tags, layout))
    layout.axes.push_back({Axis::unknown, tags.n_pages});
  find_slices(layout, log);
  return layout;
}

} // namespace surflow::surface_files
