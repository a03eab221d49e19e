// The stream function on surfaces with handles.

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {
namespace {

const Entries torus = {"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.45^2"};
const Entries genus_two = {"Surface/Level set=(x^2*(1 - x^2) - y^2)^2 + z^2/2 - 0.02"};
const Entries genus_five = {"Surface/Level set=x^4 + y^4 + z^4 - 5*(x^2 + y^2 + z^2) + 11"};
const Entries stream_function = {"Discretization/Formulation=stream function"};
/// It pushes through every handle, and round it.
const Entries stirred = {"Problem/Force=-y + z; x + z*z; x*y"};

TEST(Handles, ARotatingTorusHasItsHarmonicPart) {
  // That is the rotation's part along ∇φ, with ∫ u · ∇φ = A and ∫ |∇φ|² = 4π² r/√(1 - r²).
  const double r = 0.45;
  const double area = 4 * M_PI * M_PI * r;
  const double harmonic = area / std::sqrt(area / std::sqrt(1 - r * r));
  for (const RunResult &run : run_on_first_mesh(torus + stream_function + both_methods +
                                                Entries{"Problem/Force=-y; x; 0"})) {
    const double tolerance = run.method == "SFEM" ? 2e-6 : 5e-4;
    EXPECT_NEAR(run.norms.at("velocity_l2") / std::sqrt(area * (1 + 1.5 * r * r)), 1, tolerance);
    EXPECT_NEAR(run.norms.at("harmonic_l2") / harmonic, 1, tolerance);
  }
}

TEST(Handles, OrdersAreOptimal) {
  // Each angle goes round an axis that passes through a hole.
  const std::vector<std::pair<Entries, std::string>> problems{
      {torus + both_methods, "atan2(y, x) + atan2(z, sqrt(x^2 + y^2) - 1)/2 + x*z"},
      {genus_two, "atan2(y, x - 0.7) - 2*atan2(y, x + 0.7) + x*z"},
      {genus_five, "atan2(y, x) + 2*atan2(z, y) - atan2(x, z) + x*z"}};
  for (const auto &[surface, psi] : problems)
    for (const RunResult &run :
         run_entries(surface + stream_function +
                     Entries{"Problem/Exact stream function=" + psi, "Problem/Exact pressure=x*y",
                             "Discretization/Degree=2", "Discretization/Refinements=0, 1"}))
      if (run.refinements == 1) {
        SCOPED_TRACE(name_of(run) + ", " + psi);
        EXPECT_GT(run.orders.at("velocity_l2"), 2.7);
        EXPECT_GT(run.orders.at("velocity_h1"), 1.8);
        EXPECT_GT(run.orders.at("pressure_l2"), 1.8);
        EXPECT_LT(run.solver->iterations, 40U);
      }
}

TEST(Handles, BothFormulationsAgreeWithinTheirEstimates) {
  const Entries two_pieces = {"Surface/Level set=min((sqrt(x^2 + y^2) - 1)^2 + z^2, (sqrt((x - "
                              "1)^2 + z^2) - 1)^2 + y^2) - 0.35^2"};
  const std::vector<std::pair<Entries, unsigned>> surfaces{
      {torus, 1}, {two_pieces, 2}, {genus_two, 2}, {genus_five, 5}};
  for (const auto &[surface, genus] : surfaces) {
    const std::vector<RunResult> runs = run_entries(surface + stirred + both_formulations +
                                                    Entries{"Output/Integrals=spin = x*uy - y*ux"});
    EXPECT_EQ(runs[0].surface.genus, genus);
    const double errors = runs[0].estimate.at("velocity_l2") + runs[1].estimate.at("velocity_l2");
    EXPECT_NEAR(runs[0].norms.at("velocity_l2"), runs[1].norms.at("velocity_l2"), errors);
    EXPECT_NEAR(runs[0].integrals.at("spin"), runs[1].integrals.at("spin"),
                errors * std::sqrt(runs[0].surface.area));
    EXPECT_NEAR(runs[0].norms.at("pressure_l2"), runs[1].norms.at("pressure_l2"),
                runs[0].estimate.at("pressure_l2") + runs[1].estimate.at("pressure_l2"));
    EXPECT_GT(runs[1].norms.at("harmonic_l2"), 0.1 * runs[1].norms.at("velocity_l2"));
  }
}

TEST(Handles, AnyFrictionAndSolverGiveTaylorHoodsFlow) {
  for (const std::string entry :
       {"Problem/Friction=0", "Problem/Friction=1e5", "Problem/Friction=5*x^2", "Problem/Density=2",
        "Solver/Type=direct"}) {
    const std::vector<RunResult> runs = run_on_first_mesh(
        torus + both_formulations + Entries{"Problem/Force=z*x; 2*z*y; x*x - 1 + x*y", entry});
    EXPECT_NEAR(runs[1].norms.at("velocity_l2") / runs[0].norms.at("velocity_l2"), 1,
                entry == "Problem/Friction=1e5" ? 1e-3 : 1e-5)
        << entry;
  }
}

TEST(Handles, InTimeTheFlowRoundThemIsFollowed) {
  const std::string exact = "cos(2*t)*atan2(y, x) + t*atan2(z, sqrt(x^2 + y^2) - 1) + x*z";
  for (const RunResult &run :
       run_on_first_mesh(torus + stream_function + both_methods +
                         Entries{"Problem/Exact stream function=" + exact, "Problem/Density=1",
                                 "Problem/Viscosity=0.1", "Time/End=0.1", "Time/Step=0.01"}))
    EXPECT_LT(run.errors.at("velocity_l2"),
              (run.method == "SFEM" ? 5e-4 : 3e-3) * run.norms.at("velocity_l2"))
        << name_of(run);
}

TEST(Ranks, AgreeOnHandles) {
  const Entries problem = torus + stream_function +
                          Entries{"Problem/Force=0; exp(-((x - 1.45)^2 + y^2 + z^2)/0.003); 1",
                                  "Output/Probes=-1.45; 0; 0"};
  for (const std::string solver : {"multigrid", "direct"}) {
    const Entries entries = problem + Entries{"Solver/Type=" + solver, "Discretization/Degree=2",
                                              "Discretization/Accuracy=1e-2"};
    const RunResult all = run_entries(entries)[0];
    const RunResult alone = run_entries(entries, Communicator(MPI_COMM_SELF))[0];
    EXPECT_NEAR(all.norms.at("harmonic_l2") / alone.norms.at("harmonic_l2"), 1, 1e-6);
    EXPECT_NEAR(all.probes[0].velocity[1], alone.probes[0].velocity[1], 1e-7);
  }
}

} // namespace
} // namespace surflow
