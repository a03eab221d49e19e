#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/evolution/schedule.h>
#include <surflow/model/scenario.h>
#include <surflow/output/run_series.h>

namespace surflow {

/// Runs from t = 0, or from the series' checkpoint, to the end, and reports the state there.
/// Returns its discretization. Throws Stopped after a signal. Collective.
std::shared_ptr<Discretization> run_in_time(RunSolver &solver, RunSeries &&series,
                                            RunResult &result);

Schedule schedule_of(const Scenario &scenario, MeshedSurface &meshes, double end);

} // namespace surflow
