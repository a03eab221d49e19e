// The XML with which OME describes the pages of a TIFF file.

#include "tiff_description.h"

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <fstream>
#include <numeric>

namespace surflow::surface_files {
namespace {

using Tree = boost::property_tree::ptree;

/// The children of this name, whatever their namespace.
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

/// Empty if the text is no OME-XML.
std::optional<Tree> ome_element(const std::string &xml) {
  if (xml.find("OME") == std::string::npos ||
      xml[xml.find_first_not_of(" \r\n\xEF\xBB\xBF")] != '<')
    return {};
  Tree tree;
  try {
    std::istringstream text(xml);
    boost::property_tree::read_xml(text, tree, boost::property_tree::xml_parser::trim_whitespace);
  } catch (const boost::property_tree::xml_parser_error &error) {
    refuse_as_invalid("OME-TIFF", error.message());
  }
  const std::vector<const Tree *> roots = children(tree, "OME");
  return roots.empty() ? std::nullopt : std::optional(*roots[0]);
}

/// One file of a set may describe them all. It holds just the XML, or is a TIFF file itself.
Tree companion_of(const Tree &binary_only, const Path &file) {
  const auto name = attribute<std::string>(binary_only, "MetadataFile", "");
  const Path companion = file.parent_path() / Path(name).filename();
  std::optional<Tree> ome;
  if (std::filesystem::is_regular_file(companion))
    ome = ome_element(extension_of(companion).rfind(".tif", 0) == 0
                          ? tiff_description(companion)
                          : concat(std::ifstream(companion).rdbuf()));
  if (!ome || children(*ome, "Image").empty())
    throw InputError(concat("only its companion file '", name,
                            "' tells its slices, channels and frames apart. Put that file beside "
                            "it, or save the stack as one file in Fiji."));
  return *ome;
}

bool is_in_file(const Tree &run, const std::string &own_uuid) {
  const std::vector<const Tree *> uuid = children(run, "UUID");
  return uuid.empty() || own_uuid.empty() || uuid[0]->data() == own_uuid;
}

/// OME lists for runs of planes the file and the page where they start.
std::vector<long> pages_of(const Tree &pixels, const std::vector<Axis> &plane_axes,
                           const std::string &own_uuid) {
  const auto n_planes = long(checked_size(n_numbers(plane_axes)));
  const std::vector<const Tree *> runs = children(pixels, "TiffData");
  std::vector<long> pages(n_planes, -1);
  if (runs.empty())
    std::iota(pages.begin(), pages.end(), 0);
  for (const Tree *run : runs) {
    if (!is_in_file(*run, own_uuid))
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

/// The pixels of the file's stacks, without thumbnails, labels and the images of other files.
std::vector<const Tree *> stacks_of(const Tree &ome, const std::string &own_uuid) {
  constexpr int most_colours = 4;
  std::vector<const Tree *> all;
  std::vector<const Tree *> stacks;
  for (const Tree *image : children(ome, "Image")) {
    const Tree &pixels = *all.emplace_back(children(*image, "Pixels").at(0));
    const std::vector<const Tree *> runs = children(pixels, "TiffData");
    const bool is_here = runs.empty() || std::any_of(runs.begin(), runs.end(), [&](const Tree *r) {
                           return is_in_file(*r, own_uuid);
                         });
    if (is_here && (attribute(pixels, "SizeZ", 1) > 1 || attribute(pixels, "SizeT", 1) > 1 ||
                    attribute(pixels, "SizeC", 1) > most_colours))
      stacks.push_back(&pixels);
  }
  return stacks.empty() ? all : stacks;
}

/// The stacks of one file, such as stage positions, count as frames.
const Tree &chosen_stack(const std::vector<const Tree *> &stacks, Request::Selection &selection) {
  if (stacks.size() == 1)
    return *stacks[0];
  if (std::any_of(stacks.begin(), stacks.end(),
                  [](const Tree *pixels) { return attribute(*pixels, "SizeT", 1) > 1; }))
    throw InputError(concat("the file holds ", stacks.size(), " movies. Save one by itself."));
  if (!selection.frame || *selection.frame > stacks.size())
    throw InputError("Frame",
                     concat("the file holds ", stacks.size(),
                            " images. Set Frame to a number from 1 to ", stacks.size(), "."));
  return *stacks[*std::exchange(selection.frame, std::nullopt) - 1];
}

/// The page on which the stack starts in this file.
std::size_t first_page_of(const Tree &pixels, const std::string &own_uuid) {
  for (const Tree *run : children(pixels, "TiffData"))
    if (is_in_file(*run, own_uuid))
      return attribute<std::size_t>(*run, "IFD", 0);
  return 0;
}

} // namespace

std::optional<TiffLayout> ome_layout(const std::vector<TiffPage> &pages, const Request &request) {
  std::optional<Tree> ome = ome_element(pages[0].description);
  if (!ome)
    return {};
  const auto own_uuid = attribute<std::string>(*ome, "UUID", "");
  if (const std::vector<const Tree *> link = children(*ome, "BinaryOnly"); !link.empty())
    ome = companion_of(*link[0], request.file);
  if (children(*ome, "Image").empty())
    return {};
  Request::Selection selection = request.selection;
  const std::vector<const Tree *> stacks = stacks_of(*ome, own_uuid);
  const Tree &pixels = chosen_stack(stacks, selection);
  const TiffPage &page = pages[std::min(first_page_of(pixels, own_uuid), pages.size() - 1)];
  TiffLayout layout{page, page.axes(), selection};

  const auto n_samples = double(page.shape[0] * page.shape[3]);
  std::vector<Axis> plane_axes;
  for (const char letter : attribute<std::string>(pixels, "DimensionOrder", "XYZCT"))
    if (letter == 'Z' || letter == 'C' || letter == 'T') {
      const double size = attribute(pixels, concat("Size", letter), 1.0);
      plane_axes.push_back(
          {kind_of(letter), checked_size(letter == 'C' ? std::max(1.0, size / n_samples) : size)});
    }
  layout.axes.insert(layout.axes.end(), plane_axes.begin(), plane_axes.end());
  layout.pages = pages_of(pixels, plane_axes, own_uuid);
  for (unsigned axis = 0; axis < 3; ++axis) {
    const std::string name = concat("PhysicalSize", "XYZ"[axis]);
    layout.spacing[axis] = attribute(pixels, name, 0.0);
    layout.units[axis] = attribute<std::string>(pixels, name + "Unit", "µm");
  }
  return layout;
}

} // namespace surflow::surface_files
