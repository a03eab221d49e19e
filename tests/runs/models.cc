// What the core can solve beyond that which a parameter file can ask for.

#include <surflow/flow/system_solver.h>

#include "discretizations.h"
#include "model_solves.h"

#include <gtest/gtest.h>

namespace surflow {

namespace {

TEST(Ranks, HangingNodesKeepTheOrderAndTheIterations) {
  const TestSurface surface(sphere_level_set);
  const Model model = manufactured(surface.surface());
  const auto coarse = surface.discretize(Cells::quads_with_hanging_nodes, 3, 0);
  const auto fine = surface.discretize(Cells::quads_with_hanging_nodes, 3, 1);
  const auto uniform = surface.discretize(Cells::quads, 3, 1);
  for (const Formulation formulation : {Formulation::taylor_hood, Formulation::stream_function}) {
    SCOPED_TRACE(to_string(formulation));
    const Outcome first = solve(formulation, *coarse, model);
    const Outcome second = solve(formulation, *fine, model);
    const Outcome without = solve(formulation, *uniform, model);
    EXPECT_GT(std::log2(first.velocity_error() / second.velocity_error()), 3.7);
    EXPECT_LT(second.velocity_error(), without.velocity_error());
    EXPECT_LT(second.iterations, 1.3 * without.iterations);
    EXPECT_NEAR(solve(formulation, *coarse, model, SolverType::direct).velocity_error(),
                first.velocity_error(), 1e-8);
  }
}

// On the sphere, u = Ω(z) (-y, x, 0) and p = 0 need f = [α Ω - (μ (1 - z²)² Ω')' / (1 - z²)] (-y,
// x, 0). Here Ω = z, μ = 2 + z and α = 1 + z².
TEST(Ranks, TaylorHoodTakesVaryingViscosityAndFriction) {
  const TestSurface surface(sphere_level_set);
  const std::string amplitude = "((1 + z^2)*z - (1 - z^2) + 4*z*(2 + z))";
  Model model = manufactured(surface.surface(), "-z^2/2", "0");
  model.viscosity = surface.coefficient({"2 + z"});
  model.friction = surface.coefficient({"1 + z^2"});
  model.force = surface.coefficient({"-y*" + amplitude, "x*" + amplitude, "0"});
  for (const Cells cells : {Cells::quads, Cells::cubes}) {
    SCOPED_TRACE(cells);
    const auto error = [&](unsigned refinements) {
      return solve(Formulation::taylor_hood, *surface.discretize(cells, 3, refinements), model)
          .velocity_error();
    };
    const double fine = error(1);
    EXPECT_GT(std::log2(error(0) / fine), 3.7);
    EXPECT_LT(fine, 1e-3);
  }
  EXPECT_THROW(solve(Formulation::stream_function, *surface.discretize(Cells::quads, 2), model),
               std::logic_error);
}

TEST(Ranks, OneSetUpServesManyForcesAndAFirstGuessSavesIterations) {
  TestSurface surface(sphere_level_set);
  const auto discretization = surface.discretize(Cells::quads, 3);
  const Model model{0.5, 1, surface.coefficient({"-y*z", "x*z", "0"})};
  const Coefficient nearby = surface.coefficient({"-y*z + 1e-6*x*y", "x*z", "0"});
  const FlowContext context(*discretization, model, {}, {}, surface.log);
  for (const auto &make_system : {taylor_hood_system, stream_function_system}) {
    const std::unique_ptr<FlowSystem> system = make_system(context);
    const SystemSolver solver(*system, {});
    const auto iterations = [&](const Coefficient &force, BlockVector &solution) {
      BlockVector rhs = system->load(force);
      if (solution.n_blocks() == 0)
        solution.reinit(rhs);
      return solver.solve(solution, rhs).iterations;
    };
    BlockVector from_guess;
    BlockVector from_zero;
    iterations(model.force, from_guess);
    EXPECT_EQ(iterations(model.force, from_guess), 0U);
    EXPECT_LT(iterations(nearby, from_guess), 0.6 * iterations(nearby, from_zero));
    from_guess -= from_zero;
    EXPECT_LT(from_guess.l2_norm(), 1e-8 * from_zero.l2_norm());
  }
}

} // namespace

} // namespace surflow
