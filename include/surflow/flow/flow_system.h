#pragma once

#include <surflow/flow/flow.h>
#include <surflow/flow/flow_context.h>
#include <surflow/formulation/piece_means.h>

namespace surflow {

/// The name of what a workspace keeps of the force.
inline constexpr const char *force_part = "potential of the force";

/// The main system of a formulation, with two fields. Its functions are collective.
class FlowSystem {
public:
  explicit FlowSystem(const FlowContext &context) : context(context) {}
  FlowSystem(const FlowSystem &) = delete;
  FlowSystem &operator=(const FlowSystem &) = delete;
  virtual ~FlowSystem() = default;

  /// The system, linearised about the base flow, with this much added to γ.
  virtual Form form(double added_friction) const = 0;
  /// The fields whose mean on each piece is zero. They have one degree. The matrix leaves the mean
  /// of the first open, and solvers leave all of them open until the end.
  virtual std::vector<unsigned> floating_fields() const = 0;
  /// Their means. Collective on first use.
  virtual const PieceMeans &means() const = 0;
  /// The second field is this many times its unknowns.
  virtual double second_unit() const = 0;
  virtual LinearMap<BlockVector> block_preconditioner() const = 0;
  /// What has solved the system, as the results call it.
  std::string solver_name() const {
    return context.is_direct() || context.workspace->uses_factor() ? to_string(SolverType::direct)
                                                                   : block_solver_name();
  }

  /// The right-hand side for a force alone.
  virtual BlockVector load(const Coefficient &force) const = 0;
  /// The product of a force's load with the unknowns is this factor times ∫ f · u.
  virtual double load_factor() const = 0;
  /// For each field, this is the factor of its equation as `film_terms` has it.
  virtual std::vector<double> equation_factors() const { return {load_factor(), 0}; }
  /// That for all of the model's data, and for what is known of the inertia.
  virtual BlockVector right_hand_side() const = 0;
  /// The form that turns a force or a tension, as a field of the velocity's degree, into its part
  /// of that. Only Taylor-Hood has one.
  virtual std::optional<Form> load_form(Drive) const { return {}; }
  /// Sets the unknowns to those of a flow of this degree or a lower one, as far as that is easy.
  virtual void guess(BlockVector &solution, const Flow &lower) const = 0;
  /// Makes unknowns that were interpolated from another mesh fit each other on this one.
  virtual void reconcile(BlockVector & /*unknowns*/) const {}
  /// Velocity and pressure from the system's solution, which is used up.
  virtual Flow flow(BlockVector &&solution) const = 0;

  BlockVector zero() const {
    return FieldSet(context.discretization, form(0).test).make_vector<BlockVector>();
  }

  const FlowContext &context;

protected:
  virtual std::string block_solver_name() const { return "multigrid"; }
  /// The right-hand side whose first field has this load.
  BlockVector first_field_load(const Form &load, unsigned rule_degree) const;
  /// Adds a form of so many of the base flow's fields, and then of the past.
  void add_inertial_load(const Form &form, unsigned n_base_fields, BlockVector &rhs) const;
};

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context);
std::unique_ptr<FlowSystem> stream_function_system(const FlowContext &context);
std::unique_ptr<FlowSystem> flow_system(Formulation formulation, const FlowContext &context);
/// Returns the two fields of a system.
std::vector<NamedField> system_fields(Formulation formulation,
                                      const Discretization &discretization);

class HarmonicFields;
/// Returns the stream function's harmonic fields, or null on a surface without handles. Collective.
std::shared_ptr<HarmonicFields> harmonic_fields_of(const FlowContext &context);

} // namespace surflow
