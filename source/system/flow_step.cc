#include <surflow/system/flow_step.h>

#include <deal.II/lac/affine_constraints.h>

namespace surflow {

BlockVector blocks_of(const BlockVector &vector, unsigned first, unsigned count) {
  BlockVector blocks(count);
  for (unsigned i = 0; i < count; ++i)
    blocks.block(i) = vector.block(first + i);
  blocks.collect_sizes();
  return blocks;
}

BlockVector unknowns_of(const BlockVector &state, const FlowSystem &system) {
  BlockVector unknowns = blocks_of(state, 0, 2);
  unknowns.block(1) /= system.second_unit();
  return unknowns;
}

void store(const BlockVector &unknowns, const FlowSystem &system, BlockVector &state) {
  state.block(0) = unknowns.block(0);
  state.block(1).equ(system.second_unit(), unknowns.block(1));
}

FlowStep::FlowStep(Formulation formulation, FlowContext context, const BlockVector &state)
    : setup(formulation, std::move(context)), residual(setup.system->right_hand_side()),
      unknowns(unknowns_of(state, *setup.system)) {
  setup.constrain(unknowns);
  convergence.residual = setup.solver().residual(unknowns, residual);
}

BlockVector FlowStep::correction(BlockVector given, double reduction) {
  BlockVector change;
  convergence.iterations += setup.solver().correct(change, given, reduction);
  return change;
}

BlockVector FlowStep::correction(double reduction) {
  constexpr double round_off = 1e-15;
  if (!(convergence.residual < round_off))
    return correction(residual, reduction);
  BlockVector none;
  none.reinit(residual);
  return none;
}

void FlowStep::add(const BlockVector &change, BlockVector &state, double share) {
  unknowns.add(share, change);
  setup.solver().remove_means(unknowns);
  const Discretization &discretization = setup.context.discretization;
  for (unsigned f = 0; f < unknowns.n_blocks(); ++f)
    discretization.space(setup.fields[f].element).constraints().set_zero(unknowns.block(f));
  store(unknowns, *setup.system, state);
}

void FlowStep::store_with(const BlockVector &change, double share, BlockVector &state) const {
  BlockVector sum = unknowns;
  sum.add(share, change);
  store(sum, *setup.system, state);
}

} // namespace surflow
