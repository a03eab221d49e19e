#include <surflow/base/resident_memory.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_context.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/solver/sparse_solvers.h>

#include <numeric>

namespace surflow {

namespace {

/// The surface's L², shared out among its pieces by the squares of their cells' sizes.
std::vector<double> squared_sizes_of(const Discretization &discretization) {
  const Mesh &mesh = discretization.mesh();
  std::vector<double> squares(mesh.n_pieces(), 0);
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    squares[mesh.piece_of(cell)] += std::pow(mesh.size_of(cell), 2);
  squares = mesh.communicator.sum(squares);
  const double all = std::accumulate(squares.begin(), squares.end(), 0.0);
  for (double &square : squares)
    square = square / all * std::pow(discretization.surface.size(), 2);
  return squares;
}

/// Terms scale like h², 1/h² or γ, their sums of squares like more, and floats end at 1e38.
Precision precision_for(double size, double gamma) {
  const bool fits = size > 1e-9 && size < 1e9 && gamma < 1e24 && gamma * size * size < 1e14;
  return fits ? Precision::single : Precision::full;
}

/// The digits that each degree can reach on 300,000 cells, and about two more. On more cells it
/// falls as the error does.
double automatic_tolerance(const Discretization &discretization) {
  const double k = discretization.degree;
  const double excess = static_cast<double>(discretization.mesh().n_global_cells()) / 3e5;
  return std::max(1e-13, std::pow(0.1, k + (discretization.is_unfitted() ? 6 : 7)) /
                             std::pow(std::max(1.0, excess), (k + 1) / 2));
}

} // namespace

FlowContext::FlowContext(const Discretization &discretization, const Model &model,
                         const DiscretizationSettings &settings, const SolverSettings &solver,
                         Log &log, const SolverHints &hints, Inertia inertia,
                         const std::shared_ptr<Workspace> &of_sequence)
    : discretization(discretization), model(model), inertia(std::move(inertia)),
      material(discretization, model, this->inertia), weights(settings, discretization, material),
      hints(hints), solver(solver), log(log), is_in_sequence(of_sequence),
      workspace(of_sequence ? of_sequence : std::make_shared<Workspace>()),
      squared_sizes(workspace->exact("sizes", [&] { return squared_sizes_of(discretization); })),
      precision(precision_for(size(), material.drag())) {
  require(model.force.n_components() == 3, "a force with three components");
}

bool FlowContext::has_little_friction() const {
  return material.drag() * *std::min_element(squared_sizes.begin(), squared_sizes.end()) <=
         little_friction;
}

BlockVector FlowContext::load(const Form &form, unsigned rule_degree, const Input<> &in) const {
  const Rule rule{rule_degree, Rule::single_pass};
  return uses_fe_values() ? MappedForm(discretization, form, rule).apply(in)
                          : Operator<>(discretization, form, rule).apply(in);
}

template <class VectorType>
LinearMap<VectorType> FlowContext::matrix(const Form &form, unsigned rule_degree) const {
  if (uses_fe_values())
    return map_of<VectorType>(std::make_shared<AssembledMatrix>(assemble(form, rule_degree)));
  return map_of<VectorType>(
      std::make_shared<Operator<>>(discretization, form, Rule{rule_degree, Rule::system}));
}

template LinearMap<Vector> FlowContext::matrix(const Form &, unsigned) const;
template LinearMap<BlockVector> FlowContext::matrix(const Form &, unsigned) const;

AssembledMatrix FlowContext::assemble(const Form &form, unsigned rule_degree) const {
  const Rule rule{rule_degree, Rule::system};
  return uses_fe_values() ? AssembledMatrix(MappedForm(discretization, form, rule))
                          : AssembledMatrix(DiscreteForm<double>(discretization, form, rule));
}

LinearMap<Vector> FlowContext::factor(const Form &form) const {
  // The matrix is freed before it is factorised.
  SparseEntries entries = assemble(form, form.test[0].degree).entries();
  return distributed_factor(std::move(entries), Definiteness::positive);
}

KrylovSolver FlowContext::krylov(KrylovSolver::Method method, std::string name) const {
  const double tolerance = std::min(automatic_tolerance(discretization), hints.tolerance);
  KrylovSolver krylov{method, std::move(name),
                      solver.tolerance.value_or(beside_rims(tolerance, model)),
                      solver.max_iterations};
  krylov.advice = is_direct() ? "The system is close to singular. Give it some friction, check any "
                                "penalty or stabilization that you set, or loosen Solver/Tolerance."
                              : "Raise Solver/Maximum iterations, or set Solver/Type = direct.";
  if (solver.memory_limit)
    krylov.spare_memory = *solver.memory_limit - resident_memory(discretization.communicator());
  return krylov;
}

bool FlowContext::factors_laplacian(unsigned degree, const CellWeight &rho) const {
  if (solver.type != SolverType::automatic)
    return is_direct();
  if (!discretization.is_unfitted() || !weights.defeats_multigrid(rho))
    return false;
  // One factor takes about 40 bytes for each nonzero, and strong friction needs a second.
  constexpr double bytes_per_nonzero = 60;
  return bytes_per_nonzero * static_cast<double>(discretization.mesh().n_nonzeros(degree, degree)) <
         solver.memory_limit.value_or(0) / 2;
}

LinearMap<Vector> FlowContext::laplace_inverse(unsigned degree, double shift,
                                               const CellWeight &rho) const {
  const Form form = laplace_form(degree, shift, rho);
  return factors_laplacian(degree, rho) ? factor(form)
                                        : multigrid_cycle(discretization, form, precision);
}

LinearMap<Vector> shifted_inverse(Workspace &workspace, const std::string &name,
                                  const Discretization &discretization, double shift,
                                  Workspace::Traits further,
                                  const std::function<LinearMap<Vector>()> &make) {
  // The eigenvalues of the smoothest mode, and of a typical one.
  const double lowest = 2 / std::pow(discretization.surface.size(), 2);
  const double typical = std::pow(discretization.degree / discretization.mesh_size(), 2);
  further.push_back(lowest + shift);
  const Workspace::Approximation kept = workspace.approximate(name, further, make);
  if (kept.traits == further)
    return kept.map;
  return [inverse = kept.map, scale = (typical + kept.traits.back()) /
                                      (typical + further.back())](Vector &out, const Vector &in) {
    inverse(out, in);
    out *= scale;
  };
}

} // namespace surflow
