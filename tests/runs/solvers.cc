#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <filesystem>

namespace surflow {

namespace {

const Entries flow_on_ellipsoid = paper_solution + ellipsoid;

/// The errors are small differences, so to agree in them is to agree closely in the solution.
void expect_same_errors(const std::vector<RunResult> &first, const std::vector<RunResult> &second,
                        double tolerance) {
  ASSERT_EQ(first.size(), second.size());
  for (std::size_t i = 0; i < first.size(); ++i) {
    SCOPED_TRACE(name_of(first[i]));
    EXPECT_EQ(first[i].mesh.cells, second[i].mesh.cells);
    EXPECT_EQ(first[i].unknowns, second[i].unknowns);
    EXPECT_EQ(first[i].nonzeros, second[i].nonzeros);
    EXPECT_NEAR(first[i].surface.area, second[i].surface.area, 1e-11);
    for (const auto &[name, value] : six_measures(first[i]))
      EXPECT_NEAR(six_measures(second[i])[name] / value, 1, tolerance) << name;
    ASSERT_EQ(first[i].vortices.size(), second[i].vortices.size());
    for (std::size_t v = 0; v < first[i].vortices.size(); ++v)
      for (unsigned axis = 0; axis < 3; ++axis)
        EXPECT_NEAR(first[i].vortices[v].position[axis], second[i].vortices[v].position[axis],
                    1e-5);
  }
}

TEST(Solvers, MultigridAgreesWithDirect) {
  const Entries study =
      flow_on_ellipsoid + all_four_methods + Entries{"Discretization/Degree=2, 3"};
  const std::vector<RunResult> direct = run_on_first_mesh(study + Entries{"Solver/Type=direct"});
  expect_same_errors(direct, run_on_first_mesh(study + Entries{"Solver/Type=multigrid"}), 1e-3);
  // So the assembled matrix is that of the matrix-free operator.
  for (const RunResult &run : direct)
    EXPECT_LE(run.solver->iterations, 2U) << name_of(run);
}

TEST(Solvers, ThePapersStabilizationWorksWithEverySolver) {
  const Entries study =
      flow_on_ellipsoid + Entries{"Discretization/Method=TraceFEM",
                                  "Discretization/Mesh size=0.1",
                                  "Discretization/Formulation=stream function",
                                  "Discretization/Degree=2",
                                  "Discretization/Stream function stabilization power=1",
                                  "Discretization/Pressure stabilization power=1"};
  const std::vector<RunResult> automatic = run_on_first_mesh(study);
  EXPECT_EQ(automatic[0].solver->type, "block factor");
  EXPECT_LE(automatic[0].solver->iterations, 12U);
  expect_same_errors(automatic, run_on_first_mesh(study + Entries{"Solver/Type=multigrid"}), 1e-3);
}

TEST(Solvers, IterationsStayBounded) {
  for (const Entries &method :
       {Entries{"Discretization/Refinements=1, 3"},
        Entries{"Discretization/Method=TraceFEM", "Discretization/Refinements=0, 2"}}) {
    const std::vector<RunResult> runs =
        run_on_first_mesh(flow_on_ellipsoid + both_formulations + method +
                          Entries{"Discretization/Degree=2", "Solver/Type=multigrid"});
    for (std::size_t i = 0; i < runs.size(); i += 2)
      EXPECT_LT(runs[i + 1].solver->iterations, 1.3 * runs[i].solver->iterations)
          << name_of(runs[i + 1]);
  }
}

// With half the smoothing steps the counts are 42, 18, 29 and 16.
TEST(Solvers, EachMethodNeedsFewIterations) {
  const std::vector<RunResult> runs = run_on_first_mesh(flow_on_ellipsoid + all_four_methods);
  const std::vector<unsigned> bounds = {18, 17, 21, 15};
  for (std::size_t i = 0; i < bounds.size(); ++i)
    EXPECT_LE(runs.at(i).solver->iterations, bounds[i]) << name_of(runs[i]);
}

TEST(Solvers, DefaultToleranceLeavesTheDiscretizationError) {
  const Entries study =
      flow_on_ellipsoid + both_formulations + Entries{"Discretization/Degree=2, 4, 6"};
  expect_same_errors(run_on_first_mesh(study + Entries{"Solver/Tolerance=1e-14"}),
                     run_on_first_mesh(study), 1e-2);
}

TEST(Solvers, StartNoThreads) {
  const auto count_threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  const auto before = count_threads();
  // Large enough for CHOLMOD to form supernodes, on which it would fork.
  run_on_first_mesh(flow_on_ellipsoid + Entries{"Discretization/Degree=2",
                                                "Discretization/Mesh size=0.05",
                                                "Solver/Type=multigrid"});
  EXPECT_EQ(count_threads(), before);
}

TEST(Solvers, NoConvergenceIsAnError) {
  EXPECT_THROW(run_on_first_mesh(flow_on_ellipsoid + Entries{"Solver/Maximum iterations=3"}),
               ComputationError);
}

/// Compares a run on all ranks with runs on the first one, two, ... of them.
void expect_independence_of_ranks(const Entries &study) {
  const Communicator world;
  ASSERT_GT(world.size(), 1U) << "This test needs mpirun.";
  const std::vector<RunResult> on_all = run_on_first_mesh(study);
  for (unsigned n_ranks = 1; n_ranks < world.size(); ++n_ranks) {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(world.mpi(), world.rank() < n_ranks ? 0 : MPI_UNDEFINED, 0, &part);
    if (part == MPI_COMM_NULL)
      continue;
    expect_same_errors(on_all, run_on_first_mesh(study, Communicator(part)), 1e-3);
    MPI_Comm_free(&part);
  }
}

TEST(Ranks, AllMethodsAgree) {
  expect_independence_of_ranks(flow_on_ellipsoid + all_four_methods +
                               Entries{"Discretization/Degree=3"});
}

TEST(Ranks, SeparatePiecesWithoutFrictionByTheDirectSolver) {
  expect_independence_of_ranks(
      paper_solution + all_four_methods +
      Entries{"Surface/Level set=min((x + 1.5)^2 + y^2 + z^2 - 1, (x - 1.5)^2 + y^2 + z^2 - 1)",
              "Discretization/Degree=2", "Problem/Friction=0", "Solver/Type=direct"});
}

TEST(Ranks, ARankWithoutCutCells) {
  // The eight cubes around the centre are siblings, which p4est keeps on one rank.
  expect_independence_of_ranks(unit_sphere + paper_solution + both_formulations +
                               Entries{"Discretization/Method=TraceFEM", "Discretization/Degree=2",
                                       "Surface/Bounding box=-1.2; -1.2; -1.2; 8; 8; 8",
                                       "Discretization/Mesh size=1.2"});
}

} // namespace

} // namespace surflow
