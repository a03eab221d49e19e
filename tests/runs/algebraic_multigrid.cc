// Runs reach the algebraic coarse solver only at millions of unknowns, so it is tried directly.

#include <surflow/discretization/sfem/sfem.h>
#include <surflow/formula/program.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/solver/krylov.h>
#include <surflow/solver/sparse_solvers.h>

#include <gtest/gtest.h>

namespace surflow {

namespace {

TEST(Ranks, AlgebraicMultigridSolvesScalarAndTangentialProblems) {
  Log log;
  SurfaceSettings settings;
  settings.level_set = parse_formula("x^2 + y^2 + z^2 - 1");
  const SurfaceMesher mesher(settings, log);
  const Communicator world;
  const Sfem sfem(mesher.surface(),
                  std::make_shared<SurfaceMesh>(mesher.surface(), mesher.quad_mesh({}), 3, world),
                  2);
  const Form velocity{{1, 1, 1},
                      {1, 1, 1},
                      needs::frame | needs::better_normal | needs::weingarten,
                      pointwise<3, 3>([](const SurfacePoint &point, const Jet *u, Jet *v) {
                        terms::strain(point, u, v);
                        terms::friction(1, point, u, v);
                        terms::tangential_penalty(1 / (point.cell_size() * point.cell_size()),
                                                  point, u, v);
                      })};

  for (const Form &form : {laplace_form(1, 1, 0), velocity}) {
    const Operator op(sfem, form, {1, Rule::system});
    const Vector exact(op.test_fields().n_owned(), 1);
    Vector solution;
    const Convergence convergence = KrylovSolver{KrylovSolver::gmres, "the test", 1e-9, 100}.solve(
        [&](const double *in, double *out) { op.apply(in, out); }, algebraic_multigrid(op),
        op.apply(exact.data()), solution, world, log);
    EXPECT_LT(convergence.iterations, 25U);
    for (const double entry : solution)
      ASSERT_NEAR(entry, 1, 1e-5);
  }
}

} // namespace

} // namespace surflow
