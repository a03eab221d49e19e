// Let d be the transport term of the field 1, which should vanish. Equation i of a species c loses
// c_i d_i, so that a field which is uniform near node i is not changed there. That removes the mass
// Σ c_i d_i, which is of higher order. It comes back in proportion to |d_i| times the local
// variation of c, and so nothing reaches the places where c is flat.

#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/system/uniform_transport.h>

namespace surflow {

UniformTransport::UniformTransport(const Discretization &discretization, const Scenario &scenario,
                                   const NamedField &species, const Rule &rule,
                                   const PieceMeans &means)
    : discretization(discretization), scenario(scenario), rule(rule), means(means),
      form(scenario, transport_of_one(scenario.equations), FormulaForm::value, {}, {species}) {}

void UniformTransport::amend(const State &state, BlockVector &residual) {
  if (!defect || scenario.flow_changes)
    defect = Operator<>(discretization, form.at(state), rule).apply().block(0);
  if (defect->l2_norm() == 0)
    return;
  for (unsigned i = 0; i < scenario.equations.species.size(); ++i) {
    const NodalField &field = state.fields.at(variable::species + i);
    Vector removed = field.free_unknowns();
    // The mean's part has no mass, but for what the quadrature of given rim velocities misses.
    Vector uneven = removed;
    means.remove_mean(uneven);
    removed.scale(*defect);
    uneven.scale(*defect);
    residual.block(i) += removed;

    Vector shape = local_variation(field);
    shape.scale(*defect);
    std::transform(shape.begin(), shape.end(), shape.begin(), [](double x) { return std::abs(x); });
    std::vector<double> factors = means.densities(uneven);
    const std::vector<double> of_shape = means.densities(shape);
    for (std::size_t piece = 0; piece < factors.size(); ++piece)
      factors[piece] = of_shape[piece] > 0 ? factors[piece] / of_shape[piece] : 0;
    means.scale(factors, shape);
    residual.block(i) -= shape;
  }
}

} // namespace surflow
