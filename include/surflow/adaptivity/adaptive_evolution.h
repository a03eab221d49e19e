#pragma once

#include <surflow/adaptivity/mesh_planner.h>
#include <surflow/output/run_series.h>

namespace surflow {

/// What one attempt at a run in time allows its steps and its mesh.
struct Tolerances {
  double of_steps;
  /// This is the share of each part that the mesh may lack. A fixed mesh ignores it.
  double of_mesh;
  /// This is the accuracy for which the mesh resolves the formulas.
  double of_formulas;
};

/// A solution in time on a mesh that follows it. A better one runs alongside, with one degree more
/// and shorter steps, and their difference estimates the error. All functions are collective.
class AdaptiveEvolution {
public:
  /// What the steps have to say goes to the notes. The first takes the start.
  AdaptiveEvolution(RunSolver &solver, const Trajectory::Problem &problem,
                    const Tolerances &tolerances, Log &notes);
  AdaptiveEvolution(RunSolver &solver, const Trajectory::Problem &problem,
                    const Tolerances &tolerances, Log &notes, const Checkpoint &stored);

  /// A step may replace it, with its mesh.
  Trajectory &solution() const { return *main; }
  const Resolution &resolution() const { return latest_resolution.value(); }
  /// Counts the first mesh too.
  unsigned n_meshes() const { return n_changes + 1; }
  /// Returns the relative cost of a step.
  double cost() const { return layout.cost(); }
  /// Returns the power of the inverse tolerance by which that cost grows.
  double order_of_cost() const { return 2.0 / (planner.next_degree(layout.degree) + 2); }
  /// Whether the mesh would have been finer, if it had room.
  bool was_limited() const { return has_met_budget; }

  /// Takes one step. After an error the solution is still at its time.
  void advance();
  /// From now on, the mesh may lack only this share of its tolerance.
  void use_share_of_tolerance(double share);

  /// Returns the L² errors of the solution's parts at a time within its last step, if it has a
  /// better one.
  std::optional<ByPart> estimate(double when, const Flow &flow);
  /// Once the two solutions have nothing in common, the better one is of no more use.
  void drop_estimate() { better.reset(); }

  void save(Checkpoint checkpoint, RunSeries &series) const;

private:
  std::unique_ptr<Trajectory> make_main(const Layout &on) const;
  std::unique_ptr<Trajectory> make_better(const Layout &on);
  void start_on(const Layout &first);
  void resolve_start();

  void coarsen();
  void change_to(const Layout &next, const StepperState &state);
  void measure_resolution();
  /// Runs this on the better solution, which it drops with a warning if that fails.
  void with_better(const std::function<void()> &work);

  RunSolver &solver;
  const Trajectory::Problem &problem;
  Tolerances tolerances;
  Log &notes;
  Log unheard;

  MeshPlanner planner;
  Layout layout;
  std::unique_ptr<Trajectory> main;
  std::unique_ptr<Trajectory> better;
  /// These are those of the main discretization, once the estimate has needed them.
  std::optional<NodalField> positions;

  RoughStarts rough;
  std::optional<Resolution> latest_resolution;
  /// A step is repeated if the mesh lacks more than this share. It is above the tolerance where no
  /// mesh can meet that.
  double limit;
  /// This share of the mesh's tolerance counts.
  double caution = 1;
  /// At this step, the mesh is next tried for cells to spare.
  double next_coarsening = 0;
  unsigned n_changes = 0;
  bool has_met_budget = false;
};

/// The first time at which a run's accuracy counts, and the interval at which it does.
inline double judging_interval(const TimeSettings &time) {
  return std::min(time.output_interval, time.end / 50);
}

} // namespace surflow
