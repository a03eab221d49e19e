#pragma once

#include <surflow/adaptivity/refined_mesh.h>
#include <surflow/output/run_series.h>

namespace surflow {

/// Where a run writes its files.
struct RunOutput {
  /// Takes its pictures under their names.
  std::function<void(const std::string &, const Patches &)> write;
  /// For a run in time.
  std::function<RunSeries()> open_series = {};
};

/// One scheme on one case: discretize, solve, measure. Collective.
RunResult run_once(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log,
                   const RunOutput &output);

/// The steady flow, from this mesh on, with all that the result says of it. Collective.
Solution solve_steady(RunSolver &solver, RefinedMesh &mesh, RunResult &result);

/// As in "SFEM, Taylor-Hood, degree 3, refinements 0, d = 0.8".
std::string describe_run(const Case &settings, const Scheme &scheme);

/// The exact curvature at the point of the surface that is closest to the reference point.
RunResult::ReferencePoint reference_point_on(const Surface &surface, const Point &point);

} // namespace surflow
