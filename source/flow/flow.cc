#include <surflow/base/text.h>
#include <surflow/flow/flow.h>
#include <surflow/flow/flow_setup.h>

namespace surflow {

Flow solve_stokes(Formulation formulation, const Discretization &discretization, const Model &model,
                  const Case &settings, Log &log, const SolverHints &hints) {
  const Log::Timer timer(log, "solver_setup");
  if (hints.workspace)
    hints.workspace->forget(force_part);
  FlowSetup setup(formulation, {discretization,
                                model,
                                settings.discretization,
                                settings.solver,
                                log,
                                hints,
                                {},
                                hints.workspace});
  if (formulation == Formulation::stream_function && discretization.is_unfitted() &&
      !settings.discretization.stream_function_stabilization.power)
    log.info("  Stabilization 1/h, not the paper's h, for bounded iterations. On the paper's test, "
             "velocity errors differ by at most 3%.");
  check_divergence(formulation, setup.context);
  BlockVector rhs = [&] {
    const Log::Timer load_timer(log, "right_hand_side");
    return setup.system->right_hand_side();
  }();

  BlockVector solution;
  const Convergence convergence = [&, &solver = setup.solver()] {
    const Log::Timer solve_timer(log, "solve");
    solution.reinit(rhs);
    if (hints.first_guess != nullptr && !setup.free_motions.are_added())
      setup.system->guess(solution, *hints.first_guess);
    return solver.solve(solution, rhs);
  }();
  rhs.reinit(0);
  Flow flow = setup.flow(std::move(solution), !settings.discretization.accuracy);
  flow.convergence = convergence;
  return flow;
}

Flow nearest_flow(Formulation formulation, const Discretization &discretization, const Model &model,
                  const Coefficient &velocity, const Case &settings) {
  // Under a huge friction α, the force α u drives that flow.
  constexpr double friction = 1e12;
  const double unit = 1 / std::pow(discretization.surface.size(), 2);
  Model darcy{1, friction * unit, velocity.scaled(friction * unit)};
  if (model.dilational_viscosity)
    darcy.dilational_viscosity = 1;
  else if (formulation == Formulation::taylor_hood)
    darcy.divergence = model.divergence;
  darcy.divergence_is_derived = model.divergence_is_derived;
  // Only what crosses a rim can be matched. Along it, the film may start with a jump.
  for (const Boundary &boundary : model.boundaries)
    darcy.boundaries.push_back({boundary.type, boundary.velocity, boundary.traction.scaled(0)});
  Case plain = settings;
  plain.solver.type = SolverType::automatic;
  plain.solver.tolerance = 1e-12;
  plain.solver.max_iterations = std::max(settings.solver.max_iterations, 500U);
  Log silent;
  Flow flow = solve_stokes(formulation, discretization, darcy, plain, silent);
  flow.pressure = {flow.pressure.space(), flow.pressure.space().make_vector()};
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

double beside_rims(double tolerance, const Model &model) {
  return model.is_driven_at_rims() ? std::max(1e-14, 1e-3 * tolerance) : tolerance;
}

} // namespace surflow
