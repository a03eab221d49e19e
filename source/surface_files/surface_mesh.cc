#include <surflow/surface_files/surface_mesh.h>

#include "helper.h"

namespace surflow {

SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log,
                              const std::shared_ptr<const SuppliedArrays> &arrays) {
  using namespace surface_files;
  return ask_helper<SurfaceMesh>("Surface", with_arrays({Request::Task::mend, file}, arrays), log);
}

} // namespace surflow
