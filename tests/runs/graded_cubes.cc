// TraceFEM on cut cubes of several sizes.

#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/formulation/terms.h>

#include "discretizations.h"
#include "model_solves.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

constexpr std::array formulations = {Formulation::taylor_hood, Formulation::stream_function};

/// Single cubes all over the surface are split, so that sizes meet in every way.
std::shared_ptr<CutMesh> ragged_cubes(const Surface &surface, unsigned passes,
                                      const Communicator &communicator) {
  auto mesh = std::make_shared<CutMesh>(surface, 0.45, communicator);
  for (unsigned pass = 0; pass < passes; ++pass) {
    std::vector<bool> marked(mesh->n_cells());
    for (unsigned cell = 0; cell < marked.size(); ++cell)
      marked[cell] = std::sin(dot(mesh->lower_corner[cell], Point{913, 577, 331}) + pass) > 0.9;
    mesh->refine(marked);
  }
  return mesh;
}

Outcome solve_manufactured(Formulation formulation, const Discretization &discretization,
                           SolverType solver = SolverType::automatic) {
  return solve(formulation, discretization, manufactured(discretization.surface), solver);
}

TEST(Ranks, RaggedCubesCloseTheSurfaceAndKeepFunctionsContinuous) {
  const TestSurface surface(ellipsoid_level_set);
  const std::shared_ptr<CutMesh> mesh = ragged_cubes(surface.surface(), 4, Communicator());
  EXPECT_EQ(mesh->n_pieces(), 1U);
  EXPECT_EQ(CutStatistics(*mesh).euler_characteristic, 2);

  const TraceFem trace(surface.surface(), mesh, 2);
  const Space &space = trace.space(scalar_element(3));
  ASSERT_TRUE(space.has_constraints());
  double n_free = 0;
  for (unsigned i = 0; i < space.n_owned(); ++i)
    n_free += space.is_constrained(i) ? 0 : 1;
  EXPECT_EQ(mesh->n_unknowns(3), Communicator().sum(n_free));

  // ∫ n × ∇ψ = 0 on a closed surface for every continuous ψ. One jump or gap would leave about h.
  std::vector<double> integral(3, 0);
  visit_points(trace, 6, needs::frame, {NodalField(space, rough_vector(space))},
               [&](const PointGroup &group, const Jet *psi) {
                 for (unsigned q = 0; q < group.size(); ++q)
                   for (unsigned c = 0; c < 3; ++c)
                     integral[c] += sum_of_lanes(group.weight[q] *
                                                 group.frame[q].embed(terms::curl_of(psi[q]))[c]);
               });
  EXPECT_THAT(Communicator().sum(integral), testing::Each(testing::DoubleNear(0, 1e-10)));
}

TEST(GradedCubes, SplittingAllGivesTheFinerGrid) {
  const TestSurface surface(ellipsoid_level_set);
  CutMesh split(surface.surface(), 0.4, Communicator());
  for (unsigned pass = 0; pass < 2; ++pass)
    split.refine(std::vector<bool>(split.n_cells(), true));
  const CutMesh fine(surface.surface(), 0.1, Communicator());
  EXPECT_EQ(split.longest_edge(), 0.1);
  EXPECT_EQ(split.n_global_cells(), fine.n_global_cells());
  EXPECT_EQ(split.n_unknowns(2), fine.n_unknowns(2));
}

TEST(Ranks, RaggedCubesGiveOneAnswerOnOneTwoAndThreeRanks) {
  const TestSurface surface(ellipsoid_level_set);
  const auto answer = [&](Formulation formulation, const Communicator &communicator) {
    const TraceFem trace(surface.surface(), ragged_cubes(surface.surface(), 2, communicator), 2);
    return std::pair(trace.mesh().n_unknowns(2), solve_manufactured(formulation, trace));
  };
  // Of three ranks, the first works alone and the others together.
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, Communicator().is_root() ? 0 : 1, 0, &group);
  for (const Formulation formulation : formulations) {
    const auto [unknowns, outcome] = answer(formulation, Communicator());
    const auto [group_unknowns, group_outcome] = answer(formulation, Communicator(group));
    EXPECT_EQ(unknowns, group_unknowns);
    EXPECT_NEAR(outcome.iterations, group_outcome.iterations, 2);
    for (const auto &[name, error] : outcome.errors)
      EXPECT_NEAR(group_outcome.errors.at(name) / error, 1, 1e-5) << name;
  }
  MPI_Comm_free(&group);
}

TEST(Ranks, TheDirectSolverTakesRaggedCubes) {
  const TestSurface surface(ellipsoid_level_set);
  const std::shared_ptr<CutMesh> mesh = ragged_cubes(surface.surface(), 1, Communicator());
  for (const Formulation formulation : formulations) {
    const TraceFem trace(surface.surface(), mesh, formulation == Formulation::taylor_hood ? 2 : 1);
    const Outcome direct = solve_manufactured(formulation, trace, SolverType::direct);
    for (const auto &[name, error] : solve_manufactured(formulation, trace).errors)
      EXPECT_NEAR(direct.errors.at(name) / error, 1, 1e-5) << name;
  }
}

/// Here two cubes would overhang, and the V-cycle of degree 5 would take twice the iterations.
TEST(GradedCubes, DoNotSlowMultigridAtHighDegrees) {
  const TestSurface sphere(sphere_level_set);
  const TraceFem graded(sphere.surface(), sphere.graded_cubes(0.4, 0), 4);
  const auto uniform = sphere.discretize(Cells::cubes, 4);
  EXPECT_LT(solve_manufactured(Formulation::stream_function, graded).iterations,
            1.5 * solve_manufactured(Formulation::stream_function, *uniform).iterations);
}

TEST(GradedCubes, KeepTheOrderAndTheIterations) {
  const TestSurface surface(ellipsoid_level_set);
  const unsigned k = 2;
  const TraceFem coarse(surface.surface(), surface.graded_cubes(0.35, 0), k);
  const TraceFem fine(surface.surface(), surface.graded_cubes(0.35, 1), k);
  const auto uniform = surface.discretize(Cells::cubes, k, 1);
  for (const Formulation formulation : formulations) {
    SCOPED_TRACE(to_string(formulation));
    const Outcome first = solve_manufactured(formulation, coarse);
    const Outcome second = solve_manufactured(formulation, fine);
    const auto order = [&](const std::string &name) {
      return std::log2(first.errors.at(name) / second.errors.at(name));
    };
    EXPECT_GT(order("velocity_l2"), k + 0.7);
    EXPECT_GT(order("velocity_h1"), k - 0.3);
    EXPECT_GT(order("pressure_l2"), k + (formulation == Formulation::taylor_hood ? -0.3 : 0.7));
    EXPECT_LT(second.iterations, 1.6 * solve_manufactured(formulation, *uniform).iterations);
  }
}

} // namespace

} // namespace surflow
