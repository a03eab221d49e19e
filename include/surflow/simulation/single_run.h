#pragma once

#include <surflow/adaptivity/run_solver.h>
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

/// The steady flow, with all that the result says of it. It starts from this mesh, or from the
/// first one if that is empty, and leaves the last one there. Collective.
Solution solve_steady(RunSolver &solver, std::shared_ptr<Mesh> &mesh, RunResult &result);

/// As in "SFEM, Taylor-Hood, degree 3, refinements 0, d = 0.8".
std::string describe_run(const Case &settings, const Scheme &scheme);

/// The exact curvature at the point of the surface that is closest to the reference point.
RunResult::ReferencePoint reference_point_on(const Surface &surface, const Point &point);

} // namespace surflow
