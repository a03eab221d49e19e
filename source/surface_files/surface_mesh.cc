#include <surflow/surface_files/surface_mesh.h>

#include "helper.h"

#include <algorithm>

namespace surflow {

bool MeshCurve::is_called(const std::string &subsection) const {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 ? std::tolower(c) : '_'; };
  return std::equal(name.begin(), name.end(), subsection.begin(), subsection.end(),
                    [&](char a, char b) { return plain(a) == plain(b); });
}

SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log,
                              const std::shared_ptr<const SuppliedArrays> &arrays) {
  using namespace surface_files;
  return ask_helper<SurfaceMesh>("Surface", with_arrays({Request::Task::mend, file}, arrays), log);
}

} // namespace surflow
