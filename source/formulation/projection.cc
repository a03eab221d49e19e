#include <surflow/discretization/forms/operator.h>
#include <surflow/formulation/projection.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/solver/krylov.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

Projection::Projection(const Discretization &discretization, unsigned degree,
                       const Coefficient &weight)
    : discretization(discretization), degree(degree), weight(weight),
      result(discretization.space(scalar_element(degree)).make_vector()) {
  // In these units the matrix fits single precision.
  const Statistics of_weight(discretization, weight);
  const double unit = 1 / (of_weight.mean * std::pow(discretization.surface.size(), 2));
  this->weight = weight.scaled(unit);
  const CellWeight size = [](double h) { return h; };
  const Form form = mass_form(degree, unit * size * of_weight.by_cell, this->weight);
  mass = map_of<Vector>(std::make_shared<Operator<>>(discretization, form, rule()));
  preconditioner = chebyshev_inverse(discretization, form, Precision::single);
}

const Vector &Projection::of(const Coefficient &function, const Log &log,
                             double sufficient_reduction) {
  const Coefficient weighted = Coefficient::combined(
      {weight, function}, [](const Pack *values) { return values[0] * values[1]; });
  // The matrix's own rule reproduces a constant.
  BlockVector load = Operator<>(discretization, source_form(degree, weighted), rule()).apply();
  KrylovSolver krylov{KrylovSolver::conjugate_gradients, "a projection", 1e-13, 1000};
  krylov.sufficient_reduction = sufficient_reduction;
  krylov.solve(mass, result, load.block(0), preconditioner, log);
  return result;
}

} // namespace surflow
