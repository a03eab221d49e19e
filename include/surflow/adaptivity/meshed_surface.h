#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>
#include <surflow/discretization/trace/cube_grading.h>
#include <surflow/input/settings.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/model/model.h>
#include <surflow/model/survey.h>
#include <surflow/output/checkpoint.h>
#include <surflow/output/run_result.h>

#include <map>
#include <memory>

namespace surflow {

struct CutMesh;

/// A surface with the coarse meshes that a study has asked of it so far. Collective.
class MeshedSurface {
public:
  using MeshSize = std::optional<double>;

  MeshedSurface(const SurfaceSettings &settings, const Communicator &communicator, Log &log);

  const Surface &surface() const { return mesher->surface(); }
  /// What was found amiss with the surface.
  const std::vector<Warning> &warnings() const { return surface_warnings; }

  const QuadMesh &coarse_quads(MeshSize size);
  /// Returns the model of a problem on this surface, for a steady flow or at t = 0.
  Model model_of(const ProblemSettings &problem,
                 Formulation formulation = Formulation::taylor_hood);
  /// Without building the mesh.
  double estimated_cells(const Scheme &scheme, MeshSize size);

  /// A new mesh, which the caller may refine.
  std::shared_ptr<Mesh> mesh(const Scheme &scheme, MeshSize size);
  /// Notes in a checkpoint how to make such a mesh again, after any refinement and whatever a later
  /// mesher would choose.
  void record(const Mesh &refined, const Scheme &scheme, MeshSize size, Checkpoint &checkpoint);
  std::shared_ptr<Mesh> recorded_mesh(const Checkpoint &checkpoint) const;
  static RunResult::Mesh describe(const Mesh &mesh);
  /// Warns if the mesh is too coarse.
  std::unique_ptr<Discretization> discretize(const std::shared_ptr<const Mesh> &mesh,
                                             unsigned degree, Log &log) const;

  /// The point of the surface that is nearest to any point of space.
  Point nearest_point(const Point &point);
  /// The same, and far faster for points that are near.
  std::vector<Point> nearest_points(const std::vector<Point> &points);

  Communicator communicator;
  KnownPatches known_patches;

private:
  /// Refuses a grid that changes the topology.
  std::shared_ptr<CutMesh> cubes(const Scheme &scheme, MeshSize size);
  const CubeGrading &cube_grading();

  std::unique_ptr<SurfaceMesher> mesher;
  std::vector<Warning> surface_warnings;
  std::map<MeshSize, QuadMesh> coarse_meshes;
  std::optional<CubeGrading> grading;
  std::shared_ptr<const Handles> handles;
};

/// A checkpoint holds the keys of cells as these numbers.
std::vector<double> numbers_of(const std::vector<CellKey> &keys);
std::vector<CellKey> keys_from(const std::vector<double> &numbers);

} // namespace surflow
