// Each scalar field c is in Q_(k+1). With m(c, q) = ∫ c q + h s(c, q), for all q
//
//     m(∂c/∂t, q) + its weak terms + ρ s(c, q) + damping = 0.
//
// The damping acts on each cell's modes of degree k + 1, at the rate at which the flow passes its
// nodes. Those modes are O(h^(k+1)), like the geometry's error, so it costs no order.

#include <surflow/base/errors.h>
#include <surflow/solver/sparse_solvers.h>
#include <surflow/system/scalar_step.h>

#include "scalar_preconditioner.h"

#include <deal.II/lac/affine_constraints.h>

namespace surflow {

namespace {

/// Adds factor · m(y_i, q_i) for each field i. The y_i are the trial fields from `first` on.
void add_mass(Form &form, unsigned first, double factor) {
  const unsigned n = form.test.size();
  form.kernel = {form.kernel.n_trial, n,
                 [=, inner = form.kernel](const auto &group, const auto &coefficients,
                                          const auto *trial, auto *test) {
                   using Number = std::decay_t<decltype(group.cell_size[0])>;
                   inner(group, coefficients, trial, test);
                   const std::size_t size = group.size();
                   for (std::size_t i = 0; i < n * size; ++i)
                     test[i].value += static_cast<Number>(factor) * trial[first * size + i].value;
                 }};
  for (unsigned i = 0; i < n; ++i) {
    const auto own =
        std::find_if(form.stabilization.begin(), form.stabilization.end(),
                     [&](const auto &term) { return term.test == i && term.trial == first + i; });
    if (own != form.stabilization.end())
      own->weight = own->weight + factor * mass_weight;
    else
      form.stabilization.push_back({i, first + i, factor * mass_weight});
  }
}

BlockVector scalar_residual(ScalarEquations &equations, const ScalarScales &scales,
                            const State &state, const BlockVector &values, double rate,
                            BlockVector change) {
  Form form = equations.residual.at(state, equations.factors(rate));
  form.stabilization = scales.stabilization();
  add_mass(form, values.n_blocks(), 1);
  // A Laplacian has no past.
  for (unsigned i = equations.parts.size(); i < change.n_blocks(); ++i)
    change.block(i) = 0;
  change.add(rate, values);
  Input<> fields(values);
  for (const Vector *field : Input<>(change))
    fields.push_back(field);
  BlockVector residual = Operator<>(equations.discretization, form, equations.rule).apply(fields);
  residual *= -1;
  if (equations.uniform_transport)
    equations.uniform_transport->amend(state, residual);
  return residual;
}

bool is_level(const ScalarEquations &equations, const Vector &field) {
  Vector rest = field;
  equations.means.remove_mean(rest);
  equations.discretization.space(equations.element).constraints().set_zero(rest);
  constexpr double round_off = 1e-10;
  return rest.l2_norm() <= round_off * field.l2_norm();
}

} // namespace

ScalarStep::ScalarStep(ScalarEquations &equations, const State &state, const BlockVector &values,
                       double rate, const BlockVector &past)
    : scales(equations, state, rate),
      residual(scalar_residual(equations, scales, state, values, rate, past)),
      matrix(equations.jacobian.at(state, equations.factors(rate),
                                   [&](Form &form) {
                                     form.stabilization = scales.stabilization();
                                     add_mass(form, 0, rate);
                                   })),
      balance(equations, matrix, values), equations(equations) {
  // A basis function's integral is about the area over their number.
  constexpr double least_share = 1e-12;
  for (unsigned i = 0; i < past.n_blocks(); ++i)
    round_off.push_back(least_share * past.block(i).l2_norm() *
                        equations.discretization.surface.area() /
                        static_cast<double>(past.block(i).size()));
  // The entries of a stiffness matrix are a few times the diffusivity, on any mesh.
  constexpr double rounding_of_terms = 2e-14;
  noise.assign(round_off.size(), 0);
  for (unsigned i = 0; i < scales.species.size(); ++i) {
    const ScalarScales::OfSpecies &own = scales.species[i];
    double sources = own.shift * values.block(i).l2_norm();
    for (const auto &[j, slope] : own.slopes)
      sources += slope * values.block(j).l2_norm();
    // In a field that varies, the slow part of a fast exchange may be smaller than its rounding.
    if (!own.slopes.empty() && !is_level(equations, values.block(i)))
      sources = rate * values.block(i).l2_norm();
    noise[i] = rounding_of_terms * (own.mean_diffusivity * values.block(i).l2_norm() +
                                    sources * equations.discretization.surface.area() /
                                        static_cast<double>(past.block(i).size()));
  }
}

std::vector<double> ScalarStep::sizes_of(const BlockVector &given) const {
  std::vector<double> sizes = round_off;
  for (unsigned i = 0; i < sizes.size(); ++i)
    sizes[i] = std::max(sizes[i], given.block(i).l2_norm());
  return sizes;
}

// The iteration would leave a pattern in a field that should stay uniform, so constants go first.
BlockVector ScalarStep::correction(const BlockVector &given, double reduction) const {
  constexpr double uneven_share = 1e-3;
  std::vector<bool> is_uniform;
  BlockVector rest = given;
  for (unsigned i = 0; i < given.n_blocks(); ++i) {
    equations.means.make_solvable(rest.block(i));
    is_uniform.push_back(i < scales.species.size() && keeps_mass(i) &&
                         rest.block(i).l2_norm() <=
                             std::max(noise[i], uneven_share * given.block(i).l2_norm()));
  }
  BlockVector change;
  change.reinit(given);
  rest = given;
  if (std::count(is_uniform.begin(), is_uniform.end(), true) > 0) {
    change = balance.uniform_correction(given, is_uniform);
    matrix.vmult(rest, change);
    rest.sadd(-1, given);
  }
  bool is_solved = true;
  for (unsigned i = 0; i < noise.size(); ++i)
    is_solved = is_solved && rest.block(i).l2_norm() <= noise[i];
  if (!is_solved)
    change += iterated_correction(rest, reduction);
  for (unsigned i = 0; i < change.n_blocks(); ++i)
    equations.discretization.space(equations.element).constraints().set_zero(change.block(i));
  return change;
}

/// Returns the time that a species takes to diffuse across the surface, over that of the step.
double ScalarStep::slowness(unsigned i) const {
  const ScalarScales::OfSpecies &own = scales.species[i];
  const double area = std::pow(equations.discretization.surface.box.diameter(), 2);
  return own.shift * area / (own.mean_diffusivity + own.hyperdiffusivity / area);
}

bool ScalarStep::keeps_mass(unsigned i) const {
  // Below this, the rounding of the fluxes outweighs the rate of change in the balance of mass.
  constexpr double least_slowness = 1e-10;
  return slowness(i) > least_slowness || !scales.species[i].holding_rims.empty();
}

/// Returns for each field the share of any change that diffusion carries across the whole surface.
std::vector<double> ScalarStep::spreads() const {
  std::vector<double> shares(equations.fields.size(), 0);
  for (unsigned i = 0; i < scales.species.size(); ++i) {
    if (!keeps_mass(i))
      throw ComputationError("The step is too long to keep the mass of a species that diffuses.");
    shares[i] = std::exp(-std::sqrt(slowness(i)));
    if (const std::optional<unsigned> w = equations.parts[i].laplacian)
      shares[*w] = shares[i];
  }
  return shares;
}

BlockVector ScalarStep::iterated_correction(const BlockVector &given, double reduction) const {
  const std::vector<double> spread = spreads();
  BlockVector change;
  change.reinit(given);
  const SolverSettings &solver = equations.solver;
  Workspace::Preconditioners preconditioners;
  if (solver.type != SolverType::direct)
    preconditioners.iterative = [&] { return scalar_preconditioner(equations, scales); };
  if (solver.type == SolverType::direct ||
      (solver.type == SolverType::automatic &&
       factor_fits(matrix.local->test, solver.memory_limit.value_or(HUGE_VAL))))
    preconditioners.factor = [&]() -> LinearMap<BlockVector> {
      return distributed_factor(AssembledMatrix(*matrix.local).entries(), Definiteness::indefinite);
    };
  preconditioners.block_weights = scales.residual_weights(sizes_of(given));
  preconditioners.patience = equations.discretization.is_unfitted() ? 30 : 10;

  constexpr double least_reduction = 1e-10;
  const KrylovSolver krylov{KrylovSolver::compact_gmres, "the species",
                            std::max(least_reduction, reduction / scales.stiffness()),
                            solver.max_iterations, "Raise Solver/Maximum iterations."};
  BlockVector rhs = given;
  equations.workspace.solve(krylov, map_of<BlockVector>(&matrix), change, rhs, preconditioners,
                            equations.log);
  balance.restore(given, spread, change);
  return change;
}

} // namespace surflow
