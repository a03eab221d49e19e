#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>
#include <surflow/input/settings.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/output/run_result.h>

#include <map>
#include <memory>

namespace surflow {

struct CutMesh;
class SurfaceMesh;

/// A surface with the meshes that a study has asked of it so far. Collective.
class MeshedSurface {
public:
  using MeshSize = std::optional<double>;

  MeshedSurface(const SurfaceSettings &settings, const Communicator &communicator, Log &log);

  const Surface &surface() const { return mesher->surface(); }
  /// What was found amiss with the surface.
  const std::vector<std::string> &warnings() const { return surface_warnings; }

  const QuadMesh &coarse_quads(MeshSize size);
  /// Without building the mesh.
  double estimated_cells(const Scheme &scheme, MeshSize size);

  const Mesh &mesh(const Scheme &scheme, MeshSize size);
  RunResult::Mesh describe(const Scheme &scheme, MeshSize size);
  /// Warns if the mesh is too coarse.
  std::unique_ptr<Discretization> discretize(const Scheme &scheme, MeshSize size, Log &log);

private:
  const std::shared_ptr<const SurfaceMesh> &quads(const Scheme &scheme, MeshSize size);
  /// Refuses a grid that changes the topology.
  const std::shared_ptr<const CutMesh> &cubes(const Scheme &scheme, MeshSize size);
  double resolving_cube_size(unsigned degree);

  Communicator communicator;
  std::unique_ptr<SurfaceMesher> mesher;
  std::vector<std::string> surface_warnings;
  std::map<MeshSize, QuadMesh> coarse_meshes;
  std::map<std::pair<MeshSize, unsigned>, std::shared_ptr<const SurfaceMesh>> quad_meshes;
  std::map<unsigned, double> cube_size_of_degree;
  std::map<double, std::shared_ptr<const CutMesh>> cut_meshes;
};

} // namespace surflow
