#pragma once

#include <surflow/formulation/flow.h>
#include <surflow/formulation/flow_context.h>

namespace surflow {

/// The main system of a formulation, with two fields. Its functions are collective.
class FlowSystem {
public:
  explicit FlowSystem(const FlowContext &context) : context(context) {}
  FlowSystem(const FlowSystem &) = delete;
  FlowSystem &operator=(const FlowSystem &) = delete;
  virtual ~FlowSystem() = default;

  /// The system, with this much added to γ.
  virtual Form form(double added_friction) const = 0;
  /// The fields whose mean on each piece is zero. They have one degree. The matrix leaves the mean
  /// of the first open, and solvers leave all of them open until the end.
  virtual std::vector<unsigned> floating_fields() const = 0;
  virtual LinearMap<BlockVector> block_preconditioner() const = 0;
  virtual std::string block_solver_name() const { return "multigrid"; }

  /// The right-hand side for a force alone.
  virtual BlockVector load(const Coefficient &force) const = 0;
  /// That for all of the model's data.
  virtual BlockVector right_hand_side() const { return load(context.model.force); }
  /// A potential whose gradient the right-hand side leaves out of the force, if there is one.
  virtual std::optional<NodalField> separated_potential() const { return {}; }
  /// Sets the unknowns to those of a flow of a lower degree, as far as that is easy.
  virtual void guess(BlockVector &solution, const Flow &lower) const = 0;
  /// Velocity and pressure from the system's solution, which is used up.
  virtual Flow flow(BlockVector &&solution, const Coefficient &force) const = 0;

  const FlowContext &context;

protected:
  /// The right-hand side whose first field has this load.
  BlockVector first_field_load(const Form &load, unsigned rule_degree) const {
    auto rhs = FieldSet(context.discretization, form(0).test).make_vector<BlockVector>();
    rhs.block(0).swap(context.load(load, rule_degree).block(0));
    return rhs;
  }
};

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context);
std::unique_ptr<FlowSystem> stream_function_system(const FlowContext &context);

} // namespace surflow
