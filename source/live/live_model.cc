#include <surflow/base/text.h>
#include <surflow/output/result_text.h>
#include <surflow/simulation/run_report.h>
#include <surflow/simulation/single_run.h>
#include <surflow/study/study_failures.h>

#include "live_state.h"

namespace surflow {

namespace {

Study single_run_of(const StudyInput &input) {
  return with_study(input, Communicator(), [](Study &study) {
    if (study.cases.size() > 1)
      throw InputError(
          "Sweep",
          "A Model solves one case at a time. Loop over the values in Python, or use surflow.run.");
    if (study.schemes.size() > 1)
      throw InputError("A Model takes one Method, Formulation, Degree and number of Refinements. "
                       "For lists, use surflow.run.");
    if (study.cases[0].solver.count_only)
      throw InputError("Solver/Count only", "A Model always solves. Use surflow.run to count.");
    return std::move(study);
  });
}

PlannedCase checked(const Study &study, const PlannedCase &earlier, Log &log) {
  return placing_errors(study, [&] { return plan_study(study, Communicator(), log, earlier)[0]; });
}

/// Equal for two cases on one surface only if they start from the same mesh.
std::string mesh_identity(const RunSolver &solver) {
  const DiscretizationSettings &settings = solver.settings.discretization;
  // A mesh that was refined for one accuracy is not the one that another would get.
  return concat(describe_run({}, solver.scheme), std::hexfloat, settings.mesh_size.value_or(0),
                settings.accuracy ? settings.accuracy->velocity : 0);
}

/// Equal for two cases on one mesh only if they have the same matrix and solver.
std::string operator_identity(const Case &settings) {
  const DiscretizationSettings &weights = settings.discretization;
  std::string text =
      concat(std::hexfloat, to_string(settings.solver.type), static_cast<int>(weights.weak_form),
             weights.penalty_factor, weights.penalty_power);
  for (const auto &[term, formulas] : settings.problem.terms)
    for (const Expression &formula : formulas)
      text += term->is_in_matrix() ? term->name + formula.identity() : "";
  for (const StabilizationSettings &weight :
       {weights.velocity_stabilization, weights.pressure_stabilization,
        weights.stream_function_stabilization})
    text += concat(std::hexfloat, weight.factor, weight.power.value_or(HUGE_VAL));
  for (const BoundarySettings &boundary : settings.problem.boundaries)
    text += concat(static_cast<int>(boundary.type));
  return text;
}

} // namespace

LiveCase::LiveCase(Study input, const PlannedCase &earlier)
    : study(std::move(input)), log(Communicator().is_root() ? print_line : Log::Sink()),
      planned(checked(study, earlier, log)),
      solver(*planned.meshes, planned.settings, study.schemes[0], log) {}

struct LiveModel::State {
  /// Drops what does not serve the new input.
  std::unique_ptr<LiveCase> take(const StudyInput &input) {
    auto live = std::make_unique<LiveCase>(single_run_of(input), last);
    const std::string of_mesh = mesh_identity(live->solver);
    if (live->planned.meshes != last.meshes || of_mesh != mesh_key) {
      kept.clear();
      mesh = {};
      was_mostly_gradient = false;
    }
    const std::string of_operator = operator_identity(live->planned.settings);
    // A supplied function has another identity on each rank.
    if (Communicator().any(of_operator != operator_key)) {
      kept.forget_operators();
      was_mostly_gradient = false;
    }
    last = live->planned;
    mesh_key = of_mesh;
    operator_key = of_operator;
    return live;
  }

  LiveFlow solve_steady(LiveCase &live) {
    RunSolver &solver = live.solver;
    // Work that fails or is interrupted may leave them half made, and then takes them along.
    KeptSetups in_use = std::exchange(kept, {});
    solver.kept = &in_use;
    solver.force_is_mostly_gradient = was_mostly_gradient;
    RunResult result = describe_case(solver.meshes.surface(), solver.settings, solver.scheme);
    std::shared_ptr<Mesh> refined = mesh;
    Solution solution = surflow::solve_steady(solver, refined, result);
    add_costs(result, solver.meshes, live.log);
    was_mostly_gradient = solver.force_is_mostly_gradient &&
                          solution.measures.unbalanced_force < 0.8 * solution.measures.force;
    const bool is_missed = result.accuracy && !result.accuracy->reached;
    const auto n_cells = static_cast<double>(result.mesh.cells);
    fresh_cells = mesh ? fresh_cells : n_cells;
    mesh = {};
    // Refinement that was in vain, or that piles up from force to force, would slow later solves.
    if (!is_missed && n_cells <= 8 * fresh_cells) {
      mesh = refined;
      kept = std::move(in_use);
    }
    return LiveFlow(std::make_shared<LiveFlow::State>(LiveFlow::State{
        live.planned.meshes, solution.discretization, solution.model, std::move(solution.flow),
        result_text(result), is_missed && solver.settings.discretization.accuracy->is_requested}));
  }

  PlannedCase last;
  std::shared_ptr<Mesh> mesh;
  /// Of the last solve that started from the first mesh.
  double fresh_cells = 0;
  KeptSetups kept;
  /// Of the last force. The next is likely to be so too, and finding that out costs a solve.
  bool was_mostly_gradient = false;
  std::string mesh_key;
  std::string operator_key;
};

LiveModel::LiveModel(const StudyInput &input) : state(std::make_shared<State>()) {
  state->take(input);
}

double LiveModel::size() const {
  return state->last.meshes->surface().size();
}

LiveFlow LiveModel::solve(const StudyInput &input) {
  std::unique_ptr<LiveCase> live = state->take(input);
  if (!live->planned.settings.time)
    return placing_errors(live->study, [&] { return state->solve_steady(*live); });
  LiveRun run = start_run(std::move(live));
  return run.at(run.end());
}

LiveRun LiveModel::start(const StudyInput &input) {
  return start_run(state->take(input));
}

LiveResponse LiveModel::response(const StudyInput &input, bool is_of_tension,
                                 const std::vector<Point> &points, double cell_size) {
  std::unique_ptr<LiveCase> live = state->take(input);
  return make_response(std::move(live), state->mesh, is_of_tension ? Drive::tension : Drive::force,
                       points, cell_size);
}

} // namespace surflow
