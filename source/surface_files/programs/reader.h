#pragma once

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "../file_contents.h"

#include <cmath>

namespace surflow::surface_files {

using Path = std::filesystem::path;

/// Each reading program defines this. Throws InputError.
FileContents read_contents(const Path &file);

Polygons read_stl(const Path &file);
Polygons read_obj(const Path &file);
Polygons read_ply(const Path &file);
Polygons read_off(const Path &file);
FileContents read_vtk_legacy(const Path &file);
FileContents read_vtk_xml(const Path &file);
Image read_nrrd(const Path &file);
Image read_meta_image(const Path &file);
Image read_tiff(const Path &file);

/// Whether a library has printed an error so far, which is all that some do about one.
bool library_complained();

/// Binary files come as they are. Text comes in one-byte characters, without byte-order mark or
/// empty lines, with "\n" after each line and one space between words. Refuses decimal commas.
std::string read_plain(const Path &file);

/// The name of a file with these bytes that lies in no folder, and goes when the program ends.
std::string private_copy(const std::string &bytes);

inline void require_valid(bool is_valid, const std::string &format) {
  if (!is_valid)
    throw InputError(concat("this is not a complete, valid ", format,
                            " file. Check that the extension fits, or export it again."));
}

template <class Corners>
void add_face(Polygons &polygons, const Corners &corners) {
  if (polygons.n_corners.size() == max_faces)
    throw InputError(concat("the mesh has more than ", max_faces, " faces. Coarsen it."));
  polygons.n_corners.push_back(unsigned(corners.size()));
  for (const auto corner : corners)
    polygons.corners.push_back(unsigned(std::min<std::uint64_t>(corner, UINT32_MAX)));
}

/// Call this before the voxels are read.
inline Node checked_shape(const std::array<double, 3> &sizes, double n_channels) {
  const std::string shape = concat(sizes[0], " x ", sizes[1], " x ", sizes[2]);
  if (n_channels != 1)
    throw InputError(concat("the image has ", n_channels,
                            " channels or time points. Save the one that shows the object."));
  if (sizes[0] < 2 || sizes[1] < 2 || sizes[2] < 2)
    throw InputError(
        concat("the image has ", shape, " voxels. Save a whole 3D stack as one file."));
  if (sizes[0] * sizes[1] * sizes[2] > double(max_voxels))
    throw InputError(concat("the image has ", shape, " voxels and the limit is ",
                            max_voxels / 1'000'000, " million. Crop or bin it."));
  return {int(sizes[0]), int(sizes[1]), int(sizes[2])};
}

} // namespace surflow::surface_files
