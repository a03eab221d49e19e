#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/analysis/located_points.h>

// How a mesh and a flow enter the result of a run. All functions are collective.

namespace surflow {

/// All that is known of a run before it has a mesh.
RunResult describe_case(const Surface &surface, const Case &settings, const Scheme &scheme);

void add_warnings(RunResult &result, const std::vector<Warning> &warnings);
/// Adds what the log and the machine know: warnings, times and memory since the last run.
void add_costs(RunResult &result, const MeshedSurface &meshes, Log &log);

/// Counts cells and unknowns, and tells the log.
void report_mesh(const Mesh &mesh, const Scheme &scheme, Log &log, RunResult &result);

/// Reports what a history has too: norms, power, probes and integrals.
class Observer {
public:
  Observer(MeshedSurface &meshes, const Discretization &discretization,
           const OutputSettings &wanted);

  /// Enough cells in which to seek the largest speed, even if several peaks are equal.
  static constexpr std::size_t around_equal_peaks = 32;
  /// The largest speed is sought in so many cells.
  void report(const Model &model, const Flow &flow, const Measures &measures,
              std::size_t n_searched, Log &log, RunResult &result);
  /// Reports the run's solution, with its solver, errors and vortices. Those are sought unless they
  /// are given.
  void report_in_full(double time, RunSolver &solver, const Model &model, const Flow &flow,
                      const Measures &measures, const std::optional<ErrorEstimate> &estimate,
                      RunResult &result, const std::optional<std::vector<Vortex>> &vortices = {});

  /// An integral's error is relative to the largest that its magnitude has been.
  std::vector<double> magnitudes;

private:
  const Discretization &discretization;
  const OutputSettings &wanted;
  LocatedPoints probes;
};

} // namespace surflow
