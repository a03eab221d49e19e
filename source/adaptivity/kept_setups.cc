#include <surflow/adaptivity/kept_setups.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/workspace.h>

namespace surflow {

KeptSetups::Setup KeptSetups::of(const MeshedSurface &meshes,
                                 const std::shared_ptr<const Mesh> &mesh, unsigned degree) {
  if (!by_degree.empty() && &by_degree.begin()->second.discretization->mesh() != mesh.get())
    clear();
  if (by_degree.count(degree) == 0) {
    Log log;
    Log::Hold hold(log);
    const std::shared_ptr<Discretization> made = meshes.discretize(mesh, degree, log);
    made->keep_rules();
    by_degree[degree] = {made, std::make_shared<Workspace>(), hold.take()};
  }
  return by_degree.at(degree);
}

void KeptSetups::forget_operators() {
  for (auto &[degree, setup] : by_degree)
    setup.workspace = std::make_shared<Workspace>();
}

} // namespace surflow
