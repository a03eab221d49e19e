#include <surflow/base/text.h>
#include <surflow/formulation/flow.h>
#include <surflow/formulation/solvability.h>
#include <surflow/formulation/system_solver.h>

namespace surflow {

namespace {

Force force_of(const Problem &problem) {
  return [&problem](const PointGroup &group) {
    const std::vector<Pack> &values = problem.force.evaluate(group.position);
    std::vector<PointPack> force(group.size());
    for (unsigned q = 0; q < group.size(); ++q)
      force[q] = vector_at(values, group.size(), q);
    return force;
  };
}

Vector right_hand_side(const FlowSystem &system, const Problem &problem) {
  const Log::Timer timer(system.context.log, "right_hand_side");
  const Communicator &communicator = system.context.discretization.communicator();
  Vector rhs = system.load(force_of(problem));
  problem.force.require_finite(communicator);
  if (problem.divergence) {
    system.add_divergence(*problem.divergence, rhs);
    problem.divergence->require_finite(communicator);
  }
  return rhs;
}

} // namespace

Flow solve_flow(Formulation formulation, const Discretization &discretization,
                const Problem &problem, const Case &settings, Log &log) {
  const Log::Timer timer(log, "solver_setup");
  const double gamma = problem.friction / (2 * problem.viscosity);
  const FlowContext context{
      discretization,  problem.viscosity,
      gamma,           Weights(settings.discretization, discretization, gamma),
      settings.solver, log};
  const bool taylor_hood = formulation == Formulation::taylor_hood;
  const std::unique_ptr<FlowSystem> system =
      taylor_hood ? taylor_hood_system(context) : stream_function_system(context);
  if (!taylor_hood && discretization.is_unfitted() &&
      !settings.discretization.stream_function_stabilization.power)
    log.info("  Stabilization 1/h, not the paper's h, for bounded iterations. On the paper's test, "
             "velocity errors differ by at most 3%.");
  check_divergence(formulation, context, problem);
  Vector rhs = right_hand_side(*system, problem);
  const FreeMotions free_motions(context, force_of(problem),
                                 settings.surface.level_set.has_value());

  Vector solution;
  Convergence convergence;
  {
    const SystemSolver solver(*system, free_motions.constraint_loads(*system));
    const Log::Timer solve_timer(log, "solve");
    convergence = solver.solve(std::move(rhs), solution);
  }

  // The reconstructions meet the force at other points.
  Flow flow = system->flow(std::move(solution), force_of(problem));
  problem.force.require_finite(discretization.communicator());
  flow.solver = settings.solver.type == SolverType::direct ? to_string(SolverType::direct)
                                                           : system->block_solver_name();
  flow.convergence = convergence;
  free_motions.report(flow);
  return flow;
}

SystemSize system_size(Formulation formulation, const Topology &topology, unsigned degree) {
  const unsigned k = degree;
  if (formulation == Formulation::stream_function) {
    const std::uint64_t unknowns = 2 * topology.n_unknowns(k + 1);
    return {unknowns, unknowns + 4 * topology.n_unknowns(k), 4 * topology.n_nonzeros(k + 1, k + 1)};
  }
  const std::uint64_t unknowns = 3 * topology.n_unknowns(k) + topology.n_unknowns(k - 1);
  const std::uint64_t stabilized = topology.dim == 3 ? topology.n_nonzeros(k - 1, k - 1) : 0;
  return {unknowns, unknowns,
          9 * topology.n_nonzeros(k, k) + 6 * topology.n_nonzeros(k, k - 1) + stabilized};
}

} // namespace surflow
