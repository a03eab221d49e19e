#include "serve.h"

#include <surflow/surface_files/surface_mesh.h>

#include "formats/reader.h"
#include "mesh_data.h"
#include "shape/fit.h"
#include "shape/grey_values.h"
#include "shape/mend.h"

namespace surflow::surface_files {
namespace {

SurfaceMesh coarse_mesh(const FileContents &contents, Log &log) {
  if (!contents.image.empty())
    throw InputError("this is an image, and only a mesh can be the coarse mesh for a level set. "
                     "Remove either File or Level set.");
  const Mesh mesh = mend(contents.polygons, {}, log);
  if (mesh.is_open())
    throw InputError("the mesh is open, and only a closed one can be the coarse mesh for a level "
                     "set. Remove either File or Level set.");
  SurfaceMesh result{mesh.vertices, {}, {}, mesh.pieces};
  for (const Face &face : mesh.faces)
    if (face.size == 3)
      result.triangles.push_back({face[0], face[1], face[2]});
    else
      result.quads.push_back(face.corners);
  return result;
}

} // namespace

std::string serve(const Request &request, Log &log) {
  FileContents contents = read_contents(request, log);
  if (request.task == Request::Task::mend)
    return pack(coarse_mesh(contents, log));
  if (request.task == Request::Task::smooth)
    return pack(smooth_surface(std::move(contents), request, log));
  if (contents.image.empty())
    return pack(mesh_data(contents.polygons, request.array));
  if (const std::size_t n = remove_hot_pixels(contents.image.voxels); n > 0)
    log.info(concat("  Replaced ", counted(n, "hot pixel"), " by the mean of their neighbours"));
  return pack(Measurements{{}, std::move(contents.image)});
}

} // namespace surflow::surface_files
