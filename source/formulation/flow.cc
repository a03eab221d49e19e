#include <surflow/base/text.h>
#include <surflow/formulation/flow.h>
#include <surflow/formulation/solvability.h>
#include <surflow/formulation/system_solver.h>

namespace surflow {

Flow solve_flow(Formulation formulation, const Discretization &discretization, const Model &model,
                const Case &settings, Log &log, const Hindsight &hindsight) {
  const Log::Timer timer(log, "solver_setup");
  FlowContext context(discretization, model, settings.discretization, settings.solver, log,
                      hindsight);
  const bool taylor_hood = formulation == Formulation::taylor_hood;
  const std::unique_ptr<FlowSystem> system =
      taylor_hood ? taylor_hood_system(context) : stream_function_system(context);
  if (!taylor_hood && discretization.is_unfitted() &&
      !settings.discretization.stream_function_stabilization.power)
    log.info("  Stabilization 1/h, not the paper's h, for bounded iterations. On the paper's test, "
             "velocity errors differ by at most 3%.");
  check_divergence(formulation, context);
  BlockVector rhs = [&] {
    const Log::Timer load_timer(log, "right_hand_side");
    return system->right_hand_side();
  }();
  const FreeMotions free_motions(*system, formulation, settings.surface.level_set.has_value());
  // Such a motion can be 1e8 times the rest of a flow, and its rounding would bury that.
  if (free_motions.some_stay_in_system())
    context.precision = Precision::full;

  BlockVector solution;
  Convergence convergence;
  {
    // The solver's memory is freed for the reconstructions.
    const SystemSolver solver(*system, free_motions.constraint_loads(*system));
    const Log::Timer solve_timer(log, "solve");
    solution.reinit(rhs);
    if (hindsight.first_guess != nullptr && !free_motions.are_added())
      system->guess(solution, *hindsight.first_guess);
    convergence = solver.solve(solution, rhs);
    rhs.reinit(0);
  }

  Flow flow = system->flow(std::move(solution), model.force);
  flow.solver = context.is_direct() ? to_string(SolverType::direct) : system->block_solver_name();
  flow.convergence = convergence;
  free_motions.complete(flow);
  // The error estimate of an adaptive run shows a wrong rotation too.
  free_motions.check_rotation(flow, !settings.discretization.accuracy);
  return flow;
}

SystemSize system_size(Formulation formulation, const Mesh &mesh, unsigned degree) {
  const unsigned k = degree;
  if (formulation == Formulation::stream_function) {
    const std::uint64_t unknowns = 2 * mesh.n_unknowns(k + 1);
    return {unknowns, unknowns + 4 * mesh.n_unknowns(k), 4 * mesh.n_nonzeros(k + 1, k + 1)};
  }
  const std::uint64_t unknowns = 3 * mesh.n_unknowns(k) + mesh.n_unknowns(k - 1);
  const std::uint64_t stabilized = mesh.dim == 3 ? mesh.n_nonzeros(k - 1, k - 1) : 0;
  return {unknowns, unknowns,
          9 * mesh.n_nonzeros(k, k) + 6 * mesh.n_nonzeros(k, k - 1) + stabilized};
}

} // namespace surflow
