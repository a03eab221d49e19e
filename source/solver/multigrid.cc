#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/sparse_solvers.h>

#include "chebyshev.h"
#include "vector_operations.h"

namespace surflow {

namespace {

/// Measured to give the shortest solves.
Chebyshev::Settings smoothing_for(const Discretization &discretization, const Form &form) {
  const bool scalar = form.test_degrees.size() == 1;
  // Nodal blocks smooth the penalised velocity poorly, and Schwarz blocks smooth low degrees well.
  if (!scalar && !discretization.is_unfitted())
    return {3, 12};
  if (scalar && discretization.is_unfitted() && form.test_degrees[0] <= 3)
    return {1, 4};
  return {2, 6};
}

/// Scalar forms share the system's rule: a cheaper one costs them more iterations than it saves.
Operator smoothed_operator(const Discretization &discretization, const Form &form) {
  return {
      discretization,
      form,
      {form.test_degrees[0], form.test_degrees.size() == 1 ? Rule::system : Rule::preconditioner}};
}

Form with_half_degree(Form form) {
  for (unsigned &degree : form.test_degrees)
    degree /= 2;
  form.trial_degrees = form.test_degrees;
  return form;
}

/// Smoothing before and after a correction from the cycle of half the degree.
class Level {
public:
  Level(const Discretization &discretization, const Form &form)
      : coarser(multigrid_cycle(discretization, with_half_degree(form))),
        smoother(smoothed_operator(discretization, form), smoothing_for(discretization, form)),
        transfer(discretization, form.test_degrees.size(), form.test_degrees[0] / 2,
                 form.test_degrees[0]),
        coarse_rhs(form.test_degrees.size() *
                   discretization.space(form.test_degrees[0] / 2).n_owned()),
        coarse_solution(coarse_rhs.size()) {}

  void apply(const double *rhs, double *x) {
    smoother.start(rhs, x);
    std::fill(coarse_rhs.begin(), coarse_rhs.end(), 0.0);
    transfer.restrict_and_add(smoother.excess(rhs, x), coarse_rhs.data());
    scale(coarse_rhs.size(), -1, coarse_rhs.data());
    coarser(coarse_rhs.data(), coarse_solution.data());
    transfer.prolong_and_add(coarse_solution.data(), x);
    smoother.improve(rhs, x);
  }

private:
  LinearMap coarser;
  Chebyshev smoother;
  DegreeTransfer transfer;
  Vector coarse_rhs;
  Vector coarse_solution;
};

} // namespace

LinearMap multigrid_cycle(const Discretization &discretization, const Form &form) {
  if (form.test_degrees[0] == 1)
    return coarse_solver(Operator(discretization, form, {1, Rule::preconditioner}));
  return [level = std::make_shared<Level>(discretization, form)](const double *in, double *out) {
    level->apply(in, out);
  };
}

LinearMap chebyshev_inverse(const Discretization &discretization, const Form &form) {
  const auto chebyshev = std::make_shared<Chebyshev>(smoothed_operator(discretization, form),
                                                     Chebyshev::Settings{3, 0});
  return [chebyshev](const double *in, double *out) { chebyshev->start(in, out); };
}

} // namespace surflow
