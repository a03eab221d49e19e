#include <surflow/flow/flow_setup.h>

namespace surflow {

FlowSetup::FlowSetup(Formulation formulation, FlowContext given)
    : context(std::move(given)), fields(system_fields(formulation, context.discretization)),
      system(flow_system(formulation, context)), free_motions(context, formulation) {
  // Such a motion can be 1e8 times the rest of a flow, and its rounding would bury that.
  if (free_motions.some_stay_in_system())
    context.precision = Precision::full;
}

SystemSolver &FlowSetup::solver() {
  if (!own_solver) {
    orthogonality = free_motions.orthogonality(*system);
    own_solver = std::make_unique<SystemSolver>(*system, orthogonality);
  }
  return *own_solver;
}

void FlowSetup::constrain(BlockVector &guess) {
  solver();
  if (orthogonality)
    free_motions.impose(*orthogonality, *system, guess);
}

Flow FlowSetup::flow(BlockVector &&solution, bool may_warn) {
  const std::string solver_name = system->solver_name();
  // The reconstructions need the solver's memory.
  own_solver.reset();
  orthogonality.reset();
  if (!context.is_in_sequence)
    context.workspace->clear();

  Flow flow = system->flow(std::move(solution));
  flow.solver = solver_name;
  free_motions.complete(flow);
  flow.rims = rim_loads(context, flow);
  free_motions.check_rotation(flow, may_warn);
  return flow;
}

} // namespace surflow
