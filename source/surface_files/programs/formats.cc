#include "reader.h"

namespace surflow::surface_files {

FileContents read_contents(const Path &file) {
  const std::string extension = extension_of(file);
  FileContents contents;
  if (extension == ".stl")
    contents.polygons = read_stl(file);
  else if (extension == ".obj")
    contents.polygons = read_obj(file);
  else if (extension == ".ply")
    contents.polygons = read_ply(file);
  else if (extension == ".off")
    contents.polygons = read_off(file);
  else if (extension == ".vtk")
    contents = read_vtk_legacy(file);
  else if (extension == ".vtp" || extension == ".vtu" || extension == ".vti")
    contents = read_vtk_xml(file);
  else if (extension == ".nrrd" || extension == ".nhdr")
    contents.image = read_nrrd(file);
  else if (extension == ".mha" || extension == ".mhd")
    contents.image = read_meta_image(file);
  else if (extension == ".tif" || extension == ".tiff")
    contents.image = read_tiff(file);
  else
    throw InputError("the extension names no known format. Meshes end in .stl, .obj, .ply, .off, "
                     ".vtp, .vtu, .vtk or .msh; images in .nrrd, .nhdr, .mha, .mhd, .vti, .tif or "
                     ".tiff.");
  return contents;
}

} // namespace surflow::surface_files
