// VTK's own readers for these formats drop the directions of the axes.

#include "reader.h"

#include <teem/nrrd.h>
#include <vtkmetaio/metaImage.h>

#include <memory>

namespace surflow::surface_files {
namespace {

using NrrdPointer = std::unique_ptr<Nrrd, Nrrd *(*)(Nrrd *)>;

NrrdPointer load_nrrd(const Path &file, bool header_only) {
  NrrdPointer nrrd(nrrdNew(), nrrdNuke);
  const std::unique_ptr<NrrdIoState, NrrdIoState *(*)(NrrdIoState *)> state(nrrdIoStateNew(),
                                                                            nrrdIoStateNix);
  state->skipData = header_only ? 1 : 0;
  require_valid(nrrdLoad(nrrd.get(), file.c_str(), state.get()) == 0 &&
                    state->format == nrrdFormatNRRD && nrrd->type != nrrdTypeBlock,
                "NRRD");
  return nrrd;
}

/// Three axes in space and one of channels or time, in any order, or fewer.
std::vector<NrrdAxisInfo> spatial_axes(const Nrrd &nrrd) {
  std::vector<NrrdAxisInfo> axes;
  for (unsigned i = 0; i < nrrd.dim; ++i) {
    const NrrdAxisInfo &axis = nrrd.axis[i];
    const bool is_spatial = nrrd.spaceDim > 0 && nrrd.dim > 3
                                ? std::isfinite(axis.spaceDirection[0])
                                : axis.kind == nrrdKindUnknown || nrrdKindIsDomain(axis.kind) != 0;
    if (is_spatial && axis.size > 1 && axes.size() < 3)
      axes.push_back(axis);
  }
  return axes;
}

} // namespace

Image read_nrrd(const Path &file) {
  const NrrdPointer header = load_nrrd(file, true);
  const std::vector<NrrdAxisInfo> axes = spatial_axes(*header);
  std::array<double, 3> sizes{1, 1, 1};
  for (unsigned i = 0; i < axes.size(); ++i)
    sizes[i] = double(axes[i].size);
  Image image;
  image.voxels = Grid<float>(checked_shape(sizes, double(nrrdElementNumber(header.get())) /
                                                      (sizes[0] * sizes[1] * sizes[2])));

  image.has_spacing = true;
  for (unsigned i = 0; i < 3; ++i) {
    const NrrdAxisInfo &axis = axes[i];
    const bool in_cells = axis.center != nrrdCenterNode;
    const double step = std::isfinite(axis.spacing)
                            ? axis.spacing
                            : (axis.max - axis.min) / (sizes[i] - (in_cells ? 0 : 1));
    if (header->spaceDim >= 3 && std::isfinite(axis.spaceDirection[0]))
      image.steps[i] = {axis.spaceDirection[0], axis.spaceDirection[1], axis.spaceDirection[2]};
    else if (std::isfinite(step))
      image.steps[i][i] = step;
    else
      image.has_spacing = false;
    if (std::isfinite(header->spaceOrigin[i]))
      image.origin[i] = header->spaceOrigin[i];
    else if (std::isfinite(axis.min))
      image.origin[i] = axis.min + (in_cells ? image.steps[i][i] / 2 : 0);
  }

  const NrrdPointer nrrd = load_nrrd(file, false);
  for (std::size_t i = 0; i < image.voxels.values.size(); ++i)
    image.voxels.values[i] = nrrdFLookup[nrrd->type](nrrd->data, i);
  return image;
}

Image read_meta_image(const Path &file) {
  vtkmetaio::MetaImage meta;
  require_valid(meta.Read(file.c_str(), false), "MetaImage");
  std::array<double, 3> sizes{1, 1, 1};
  double n_channels = meta.ElementNumberOfChannels();
  for (int axis = 0; axis < meta.NDims(); ++axis)
    (axis < 3 ? sizes[axis] : n_channels) *= meta.DimSize(axis);
  Image image;
  image.voxels = Grid<float>(checked_shape(sizes, n_channels));

  require_valid(meta.Read(file.c_str(), true) && !library_complained(), "MetaImage");
  meta.ElementByteOrderFix();
  for (std::size_t i = 0; i < image.voxels.values.size(); ++i)
    image.voxels.values[i] = float(meta.ElementData(std::streamoff(i)));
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
