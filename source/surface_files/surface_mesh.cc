#include <surflow/surface_files/surface_mesh.h>

#include "helper.h"

namespace surflow {

SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log) {
  using namespace surface_files;
  return ask_helper<SurfaceMesh>("Surface", {Request::Task::mend, file}, log);
}

} // namespace surflow
