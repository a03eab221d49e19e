#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/evolution/schedule.h>
#include <surflow/model/scenario.h>

namespace surflow {

struct ChosenMesh {
  std::shared_ptr<Mesh> mesh;
  /// If it misses the accuracy: what for, and why.
  std::optional<std::string> shortfall = {};
};

/// A mesh for a whole run in time, which resolves its start and what drives it. Collective.
ChosenMesh mesh_in_time(RunSolver &solver, const Scenario &scenario, const Schedule &schedule,
                        double end, const Accuracy &accuracy);

} // namespace surflow
