#include <surflow/system/coupling.h>

namespace surflow {

namespace {

/// Up to this share of the scalars' residual may come back, and a further sweep is then as cheap.
constexpr double weak_coupling = 0.3;
/// Newton's method goes on with what so many iterations give.
constexpr unsigned most_coupled_iterations = 20;

double weighted_norm(const BlockVector &vector, const std::vector<double> &weights) {
  double norm = 0;
  for (unsigned i = 0; i < weights.size(); ++i)
    norm = std::hypot(norm, weights[i] * vector.block(i).l2_norm());
  return norm;
}

void join(const BlockVector &first, const BlockVector &second, BlockVector &whole) {
  for (unsigned i = 0; i < whole.n_blocks(); ++i)
    whole.block(i) = i < first.n_blocks() ? first.block(i) : second.block(i - first.n_blocks());
  whole.collect_sizes();
}

/// The whole matrix, and a sweep as its preconditioner.
struct CoupledSystem {
  FlowStep &flow;
  const ScalarStep &scalars;
  SystemMatrix flow_by_scalars;
  const SystemMatrix &scalars_by_flow;
  double reduction;

  std::pair<BlockVector, BlockVector> split(const BlockVector &whole) const {
    const unsigned n = flow.residual.n_blocks();
    return {blocks_of(whole, 0, n), blocks_of(whole, n, whole.n_blocks() - n)};
  }

  /// Returns the part of the scalars' effect on the flow's equations that a flow can match.
  BlockVector effect_on_flow(const BlockVector &of_scalars) const {
    BlockVector effect = flow.residual;
    flow_by_scalars.vmult(effect, of_scalars);
    flow.setup.solver().make_solvable(effect);
    return effect;
  }

  void vmult(BlockVector &out, const BlockVector &in) const {
    const auto [u, c] = split(in);
    auto [of_flow, of_scalars] = split(out);
    flow.setup.solver().vmult(of_flow, u);
    of_flow += effect_on_flow(c);
    scalars.matrix.vmult(of_scalars, c);
    scalars_by_flow.vmult_add(of_scalars, u.block(0));
    join(of_flow, of_scalars, out);
  }

  void sweep(BlockVector &out, const BlockVector &in) const {
    auto [of_flow, of_scalars] = split(in);
    const BlockVector c = scalars.correction(of_scalars, reduction);
    of_flow -= effect_on_flow(c);
    join(flow.correction(of_flow, reduction), c, out);
  }
};

} // namespace

Coupling::Coupling(const Scenario &scenario, const ScalarEquations &scalars,
                   const std::vector<NamedField> &flow_fields)
    : flow_by_scalars(scalars.discretization, scenario, film_terms(scenario.equations),
                      scalars.fields, flow_fields),
      scalars_by_flow(scalars.discretization, scenario, scalars.terms, {flow_fields[0]},
                      scalars.fields) {}

std::optional<BlockVector> Coupling::correction(const State &state, const ScalarStep &scalars,
                                                FlowStep &flow, const BlockVector &of_flow,
                                                double reduction) const {
  const SystemMatrix carried = scalars_by_flow.at(state);
  BlockVector left = scalars.residual;
  carried.vmult(left, of_flow.block(0));
  left *= -1;
  if (left.l2_norm() == 0)
    return {};

  std::vector<double> sizes = scalars.sizes_of(scalars.residual);
  for (unsigned i = 0; i < sizes.size(); ++i)
    sizes[i] = std::max(sizes[i], left.block(i).l2_norm());
  std::vector<double> weights = scalars.scales.residual_weights(sizes);
  const double returned = weighted_norm(left, weights);
  const double strength = returned / weighted_norm(scalars.residual, weights);
  if (!(strength > weak_coupling))
    return {};

  // The flow's residual counts as much as the one that it has caused in the scalars.
  weights.insert(weights.begin(), of_flow.n_blocks(), returned / flow.residual.l2_norm());
  const CoupledSystem system{flow, scalars,
                             flow_by_scalars.at(state, flow.setup.system->equation_factors()),
                             carried, reduction};
  Workspace::Preconditioners sweep;
  sweep.iterative = [&]() -> LinearMap<BlockVector> {
    return [&](BlockVector &out, const BlockVector &in) { system.sweep(out, in); };
  };
  sweep.block_weights = weights;

  // A sweep overshoots by the strength, which the tolerance must make up for.
  KrylovSolver krylov{KrylovSolver::flexible_gmres, "the flow and the species",
                      reduction / std::clamp(strength, 1.0, 1 / reduction),
                      most_coupled_iterations};
  krylov.may_stop_short = true;
  BlockVector rhs(of_flow.n_blocks() + left.n_blocks());
  join(flow.setup.system->zero(), left, rhs);
  BlockVector change;
  change.reinit(rhs);
  Workspace().solve(krylov, map_of<BlockVector>(&system), change, rhs, sweep,
                    flow.setup.context.log);
  return change;
}

} // namespace surflow
