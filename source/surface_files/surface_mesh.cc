#include <surflow/surface_files/surface_mesh.h>

#include "mend.h"
#include "read_file.h"

namespace surflow {

SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log) {
  using namespace surface_files;
  const Mesh mesh = naming_file(file, [&] {
    const FileContents contents = read_file(file);
    if (contents.is_image())
      throw InputError("this is an image, and only a mesh can be the coarse mesh for a level set. "
                       "Remove either File or Level set.");
    return mend(contents.polygons, log);
  });
  SurfaceMesh result{mesh.vertices, {}, {}, mesh.pieces};
  for (const Face &face : mesh.faces)
    if (face.size == 3)
      result.triangles.push_back({face[0], face[1], face[2]});
    else
      result.quads.push_back(face.corners);
  return result;
}

} // namespace surflow
