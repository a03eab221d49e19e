#pragma once

#include <surflow/adaptivity/meshed_surface.h>

namespace surflow {

class Workspace;

/// What solves on one mesh leave for later ones: the geometry and the preconditioner of each
/// degree.
class KeptSetups {
public:
  struct Setup {
    std::shared_ptr<Discretization> discretization;
    /// Null if nothing is kept.
    std::shared_ptr<Workspace> workspace = {};
    /// Making the discretization has given these.
    Log::Messages messages = {};
  };

  /// It drops the set-ups of any other mesh. Collective.
  Setup of(const MeshedSurface &meshes, const std::shared_ptr<const Mesh> &mesh, unsigned degree);
  /// For other materials.
  void forget_operators();
  void clear() { by_degree.clear(); }

private:
  std::map<unsigned, Setup> by_degree;
};

} // namespace surflow
