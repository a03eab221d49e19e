// VTK's own readers for these formats drop the directions of the axes.

#include "stack.h"

#include <teem/nrrd.h>
#include <vtkmetaio/metaImage.h>

#include <fstream>
#include <memory>

namespace surflow::surface_files {
namespace {

using NrrdPointer = std::unique_ptr<Nrrd, Nrrd *(*)(Nrrd *)>;

/// The name of a copy whose header has none of the blanks and marks that editors leave. Teem
/// refuses those, and would cut a number short at a decimal comma.
std::string tidied_nrrd(const Path &file) {
  const bool is_detached = extension_of(file) == ".nhdr";
  std::ifstream stream(file, std::ios::binary);
  std::string header;
  for (std::string line; std::getline(stream, line);) {
    line.erase(line.find_last_not_of(" \t\r") + 1);
    if (line.empty() && !is_detached)
      break;
    if (header.empty() && line.rfind("\xEF\xBB\xBF", 0) == 0)
      line.erase(0, 3);
    if ((line.rfind("spacings:", 0) == 0 || line.rfind("axis m", 0) == 0) &&
        line.find(',') != std::string::npos)
      throw InputError(
          concat("the header's '", line.substr(0, line.find(':')),
                 "' have a comma. Write them with decimal points, and spaces between."));
    header += line.empty() ? "" : line + '\n';
  }
  std::string copy = private_copy(is_detached ? header : header + '\n');
  std::ofstream(copy, std::ios::binary | std::ios::app) << stream.rdbuf();
  return copy;
}

/// Detached data are looked for in the folder.
NrrdPointer load_nrrd(const std::string &file, const Path &folder, bool header_only) {
  NrrdPointer nrrd(nrrdNew(), nrrdNuke);
  const std::unique_ptr<NrrdIoState, NrrdIoState *(*)(NrrdIoState *)> state(nrrdIoStateNew(),
                                                                            nrrdIoStateNix);
  state->skipData = header_only ? 1 : 0;
  state->path = airStrdup(folder.c_str());
  const std::unique_ptr<std::FILE, int (*)(std::FILE *)> stream(std::fopen(file.c_str(), "rb"),
                                                                std::fclose);
  if (nrrdRead(nrrd.get(), stream.get(), state.get()) != 0) {
    // The innermost cause comes last, after the name of its function.
    const std::unique_ptr<char, void (*)(void *)> causes(biffGetDone(NRRD), std::free);
    const std::string text = causes.get();
    refuse_as_invalid("NRRD", text.substr(text.find(": ", text.rfind("[nrrd]") + 1) + 2));
  }
  require_valid(state->format == nrrdFormatNRRD && nrrd->type != nrrdTypeBlock, "NRRD");
  return nrrd;
}

/// The kind that the header gives an axis, with x for any axis of space.
Axis::Kind declared_kind(const Nrrd &nrrd, const NrrdAxisInfo &axis) {
  if (axis.kind == nrrdKindTime)
    return Axis::frame;
  if (nrrd.spaceDim > 0 && std::isfinite(axis.spaceDirection[0]))
    return Axis::x;
  if (axis.kind == nrrdKindUnknown || axis.kind == nrrdKindList)
    return std::isfinite(axis.spacing) ? Axis::x : Axis::unknown;
  return nrrdKindIsDomain(axis.kind) != 0 ? Axis::x : Axis::channel;
}

std::vector<Axis> axes_of(const Nrrd &nrrd) {
  std::vector<Axis> axes;
  axes.reserve(nrrd.dim);
  for (unsigned i = 0; i < nrrd.dim; ++i)
    axes.push_back({declared_kind(nrrd, nrrd.axis[i]), nrrd.axis[i].size});
  const auto n_of = [&](Axis::Kind kind) {
    return std::count_if(axes.begin(), axes.end(),
                         [&](const Axis &a) { return a.kind == kind && a.size > 1; });
  };
  const bool space_is_declared = n_of(Axis::x) >= 3;
  // Of too many candidates, the first is left out if it is short, and else the last.
  const bool skips_first =
      n_of(Axis::x) + (space_is_declared ? 0 : n_of(Axis::unknown)) > 3 && axes[0].size <= 4;
  unsigned next = Axis::x;
  for (Axis &axis : axes)
    if (axis.kind == Axis::x || (axis.kind == Axis::unknown && !space_is_declared)) {
      const bool is_spatial =
          axis.size > 1 && next <= Axis::z && !(skips_first && &axis == axes.data());
      axis.kind = is_spatial ? Axis::Kind(next++) : Axis::unknown;
    }
  return axes;
}

} // namespace

Image read_nrrd(const Request &request) {
  const std::string file = tidied_nrrd(request.file);
  const Path folder = std::filesystem::absolute(request.file).parent_path();
  const NrrdPointer header = load_nrrd(file, folder, true);
  const std::vector<Axis> all_axes = axes_of(*header);
  const Stack stack(all_axes, request.selection);
  std::vector<NrrdAxisInfo> axes;
  for (unsigned i = 0; i < header->dim; ++i)
    if (all_axes[i].kind <= Axis::z)
      axes.push_back(header->axis[i]);

  Image image;
  std::array<std::string, 3> units;
  Point known{1, 1, 1};
  for (unsigned i = 0; i < 3; ++i) {
    const NrrdAxisInfo &axis = axes[i];
    const bool in_cells = axis.center != nrrdCenterNode;
    const double step = std::isfinite(axis.spacing)
                            ? axis.spacing
                            : (axis.max - axis.min) / (double(axis.size) - (in_cells ? 0 : 1));
    if (header->spaceDim >= 3 && std::isfinite(axis.spaceDirection[0]))
      image.steps[i] = {axis.spaceDirection[0], axis.spaceDirection[1], axis.spaceDirection[2]};
    else if (std::isfinite(step))
      image.steps[i][i] = step;
    else
      known[i] = 0;
    known[i] *= norm(image.steps[i]);
    if (std::isfinite(header->spaceOrigin[i]))
      image.origin[i] = header->spaceOrigin[i];
    else if (std::isfinite(axis.min))
      image.origin[i] = axis.min + (in_cells ? image.steps[i][i] / 2 : 0);
    const char *unit = header->spaceDim > 0 ? header->spaceUnits[i] : axis.units;
    units[i] = unit != nullptr ? unit : "";
  }
  image.has_spacing = is_whole_spacing(known, request);
  apply_units(image, units);

  const NrrdPointer nrrd = load_nrrd(file, folder, false);
  image.voxels = stack.read([&](std::size_t i) { return nrrdDLookup[nrrd->type](nrrd->data, i); });
  return image;
}

Image read_meta_image(const Request &request) {
  vtkmetaio::MetaImage meta;
  require_valid(meta.Read(request.file.c_str(), false), "MetaImage");
  std::vector<Axis> axes{{Axis::channel, std::size_t(meta.ElementNumberOfChannels())}};
  for (int axis = 0; axis < meta.NDims(); ++axis)
    axes.push_back({axis < 3 ? Axis::Kind(axis) : Axis::unknown, std::size_t(meta.DimSize(axis))});
  const Stack stack(axes, request.selection);

  require_valid(meta.Read(request.file.c_str(), true) && library_complaint().empty(), "MetaImage");
  meta.ElementByteOrderFix();
  Image image{stack.read([&](std::size_t i) { return meta.ElementData(std::streamoff(i)); })};
  for (int axis = 0; axis < 3; ++axis) {
    image.origin[axis] = meta.Position(axis);
    for (int row = 0; row < 3; ++row)
      image.steps[axis][row] = meta.TransformMatrix(axis, row) * meta.ElementSpacing(axis);
    // The library gives 1 for a spacing that is missing.
    image.has_spacing |= meta.ElementSpacing(axis) != 1;
  }
  return image;
}

} // namespace surflow::surface_files
