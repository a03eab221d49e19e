#include <surflow/discretization/forms/transposed.h>
#include <surflow/flow/flow_response.h>

namespace surflow {

FlowResponse::FlowResponse(const Discretization &discretization, Model given, const Case &settings,
                           Drive drive, Log &log)
    : model(std::move(given)), setup(Formulation::taylor_hood, {discretization,
                                                                model,
                                                                settings.discretization,
                                                                settings.solver,
                                                                log,
                                                                {},
                                                                {},
                                                                std::make_shared<Workspace>()}),
      solver(setup.solver()) {
  require(model.density == 0, "a flow without inertia");
  const Form form = setup.system->load_form(drive).value();
  const Rule rule{discretization.degree, Rule::system};
  load = std::make_unique<Operator<>>(discretization, form, rule);
  transposed_load = std::make_unique<Operator<>>(discretization, surflow::transposed(form), rule);
  const NodalField rest(velocity_space(), velocity_space().make_vector());
  for (const RigidMotion &motion : setup.free_motions.added())
    motions.push_back(with_motions(rest, discretization, {motion}, {1}).free_unknowns());
}

// A motion v carries ∫ f · v / α of the flow, and loads are divided by 2μ.
void FlowResponse::add_motions(const Vector &velocity_load, Vector &velocity) const {
  for (const Vector &motion : motions)
    velocity.add(motion * velocity_load / setup.context.material.friction, motion);
}

NodalField FlowResponse::velocity(const Vector &drive) const {
  BlockVector rhs = load->apply(drive);
  const Vector of_velocity = rhs.block(0);
  BlockVector solution = setup.system->zero();
  solver.solve(solution, rhs);
  add_motions(of_velocity, solution.block(0));
  return {velocity_space(), std::move(solution.block(0))};
}

Vector FlowResponse::transposed(const Vector &velocity_load) {
  BlockVector rhs = setup.system->zero();
  rhs.block(0) = velocity_load;
  BlockVector adjoint = setup.system->zero();
  solver.solve_transposed(adjoint, rhs);
  add_motions(velocity_load, adjoint.block(0));
  return transposed_load->apply(adjoint).block(0);
}

} // namespace surflow
