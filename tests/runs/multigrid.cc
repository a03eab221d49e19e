// The preconditioners on their own, where a weaker one cannot hide behind the rest of a solver.

#include <surflow/discretization/forms/operator.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/krylov.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/sparse_solvers.h>

#include "discretizations.h"

#include <gtest/gtest.h>

namespace surflow {

namespace {

/// Taylor-Hood's velocity block, or a scalar Laplacian.
Form laplacian(const Element &element) {
  const CellWeight rho = [](double h) { return 1 / h; };
  if (element.n_components == 1)
    return laplace_form(element.degree, 1, rho);
  const Kernel kernel = pointwise<3, 3>([](const auto &point, const auto *u, auto *v) {
    const auto size = point.group.cell_size;
    terms::strain(point.pack(1), point.better_normal(), point, u, v);
    terms::friction(point.pack(1), point, u, v);
    terms::tangential_penalty(1 / (size * size), point, u, v);
  });
  Form form{{element}, {element}, needs::frame | needs::better_normal | needs::weingarten, kernel};
  form.stabilization = {{0, 0, rho}};
  form.is_symmetric = true;
  return form;
}

/// Solves for the right-hand side of a known solution, which must come back.
unsigned iterations_to_recover(const Operator<> &op, const LinearMap<Vector> &preconditioner) {
  const Vector exact = rough_vector(op.test.space(0));
  Vector rhs = op.apply(exact).block(0);
  Vector solution = op.test.space(0).make_vector();
  const Convergence convergence =
      KrylovSolver{KrylovSolver::flexible_gmres, "the test", 1e-10, 100}.solve(
          map_of<Vector>(&op), solution, rhs, preconditioner, Log());
  solution -= exact;
  EXPECT_LT(solution.linfty_norm(), 1e-4);
  return convergence.iterations;
}

struct Bound {
  Cells cells;
  Element element;
  unsigned iterations;
};

// Each bound is one or two above the count, so that a smoother half as good fails.
TEST(Ranks, VCyclesAreAsGoodAsTheirSmoothers) {
  const TestSurface surface(sphere_level_set);
  for (const auto &[cells, element, bound] :
       {Bound{Cells::quads, scalar_element(4), 9},
        {Cells::quads, vector_element(3), 11},
        {Cells::quads_with_hanging_nodes, scalar_element(4), 10},
        {Cells::quads_with_hanging_nodes, vector_element(3), 11},
        {Cells::cubes, scalar_element(3), 13},
        {Cells::cubes, scalar_element(4), 10},
        {Cells::cubes, vector_element(3), 16},
        {Cells::cubes_with_hanging_nodes, scalar_element(3), 22},
        {Cells::cubes_with_hanging_nodes, scalar_element(4), 17},
        {Cells::cubes_with_hanging_nodes, vector_element(3), 26}}) {
    SCOPED_TRACE(testing::Message() << cells << ", degree " << element.degree << ", "
                                    << element.n_components << " components");
    const auto discretization = surface.discretize(cells, 3);
    const Form form = laplacian(element);
    const Operator<> op(*discretization, form, {element.degree, Rule::system});
    for (const Precision precision : {Precision::single, Precision::full})
      EXPECT_LE(iterations_to_recover(op, multigrid_cycle(*discretization, form, precision)),
                bound);
  }
}

// Runs reach the algebraic coarse solver only at about a million unknowns.
TEST(Ranks, AlgebraicMultigridSolvesScalarAndTangentialProblems) {
  const TestSurface surface(sphere_level_set);
  for (const auto &[cells, element, bound] : {Bound{Cells::quads, scalar_element(1), 7},
                                              {Cells::cubes, scalar_element(1), 8},
                                              {Cells::cubes, vector_element(1), 10}}) {
    SCOPED_TRACE(testing::Message() << cells << ", " << element.n_components << " components");
    const auto discretization = surface.discretize(cells, 2, 3);
    const Operator<> op(*discretization, laplacian(element), {1, Rule::preconditioner});
    ASSERT_GT(op.test.space(0).partitioner().size(), 6000U) << "so that there are several levels";
    EXPECT_LE(iterations_to_recover(op, algebraic_multigrid(op)), bound);
  }
}

// On quads it leaves the normal component to the smoothers, so it is judged below them.
TEST(Ranks, TangentialMultigridServesAVCycle) {
  const TestSurface surface(sphere_level_set);
  for (const Cells cells : {Cells::quads, Cells::quads_with_hanging_nodes}) {
    SCOPED_TRACE(cells);
    const auto discretization = surface.discretize(cells, 3, cells == Cells::quads ? 4 : 3);
    ASSERT_GT(discretization->space(vector_element(1)).partitioner().size(), 30000U)
        << "so that the coarse solver is algebraic";
    const Form form = laplacian(vector_element(3));
    const Operator<> op(*discretization, form, {3, Rule::system});
    EXPECT_LE(iterations_to_recover(op, multigrid_cycle(*discretization, form, Precision::single)),
              13);
  }
}

} // namespace

} // namespace surflow
