#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/base/host.h>
#include <surflow/live/live_model.h>
#include <surflow/study/study_plan.h>

namespace surflow {

/// One input of a live model, checked, with the solver for it.
struct LiveCase {
  /// Takes the surface of the earlier case if it is the same.
  LiveCase(Study input, const PlannedCase &earlier);

  Study study;
  Log log;
  PlannedCase planned;
  RunSolver solver;
};

struct LiveFlow::State {
  std::shared_ptr<MeshedSurface> meshes;
  std::shared_ptr<const Discretization> discretization;
  Model model;
  Flow flow;
  std::string results;
  bool misses_accuracy = false;
};

LiveRun start_run(std::unique_ptr<LiveCase> live);
/// The mesh is refined further, and the given one stays as it is.
LiveResponse make_response(std::unique_ptr<LiveCase> live, const std::shared_ptr<Mesh> &mesh,
                           Drive drive, const std::vector<Point> &points, double cell_size);

} // namespace surflow
