// Viscosities, friction and tension that vary, against closed forms on the unit sphere.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

using testing::HasSubstr;

double relative_error(const RunResult &run) {
  return run.errors.at("velocity_l2") / run.norms.at("velocity_l2");
}

// u = Ω(z) (-y, x, 0) and p = 0 need f = [α Ω - (μ (1 - z²)² Ω')' / (1 - z²)] (-y, x, 0). Here Ω =
// z.
TEST(Materials, VaryingViscosityAndFriction) {
  for (const RunResult &run : run_entries(
           unit_sphere + both_methods +
           Entries{"Definitions=a = (1 + z^2)*z - (1 - z^2) + 4*z*(2 + z)",
                   "Problem/Viscosity=2*mean_curvature + z",
                   "Problem/Friction=gaussian_curvature + z^2", "Problem/Force=-y*a; x*a; 0",
                   "Problem/Exact stream function=-z^2/2", "Discretization/Accuracy=none"})) {
    EXPECT_LT(relative_error(run), 1e-4) << name_of(run);
    EXPECT_NEAR(run.power.at("force"), run.power.at("viscous") + run.power.at("friction"), 1e-3);
  }
}

TEST(Materials, CurvaturesIntegrateToTheirClosedForms) {
  const RunResult run =
      run_on_first_mesh({"Surface/Level set=(sqrt(x^2 + y^2) - 2)^2 + z^2 - 1",
                         "Output/Integrals=h = mean_curvature; k = abs(gaussian_curvature)"})[0];
  EXPECT_NEAR(run.integrals.at("h"), 4 * M_PI * M_PI, 1e-3);
  EXPECT_NEAR(run.integrals.at("k"), 8 * M_PI, 0.05);
}

TEST(Materials, DerivedForcesGiveTheOptimalOrders) {
  const Entries common = {"Surface/Level set=x^2 + y^2/2 + z^2 - 1", "Problem/Friction=1 + z^2",
                          "Problem/Tension=x*y", "Discretization/Degree=2",
                          "Discretization/Refinements=0, 1"};
  for (const Entries &problem :
       {paper_solution + Entries{"Discretization/Formulation=stream function"},
        paper_solution + Entries{"Problem/Viscosity=2 + z + x*y"},
        Entries{"Problem/Viscosity=2 + z", "Problem/Dilational viscosity=1 + x^2",
                "Problem/Exact velocity=y*z; sin(x); z^2"},
        Entries{"Problem/Dilational viscosity=2 + x", "Problem/Exact velocity=y*z; sin(x); z^2",
                "Problem/Exact pressure=x + y^2"}})
    for (const RunResult &run : run_entries(common + both_methods + problem))
      if (run.refinements == 1) {
        EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run) << ", " << problem.back();
        EXPECT_GT(run.orders.at("pressure_l2"), 1.8) << name_of(run) << ", " << problem.back();
      }
}

// The tension Y_l drives u = ∇Y_l / (μ (L - 2) + λ L + α). Here l = 3, so L = 12.
TEST(Materials, CompressibleModesDoNotLock) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + both_methods +
           Entries{"Definitions=lambda = 1; a = 1/(6 + 12*lambda)", "Sweep=lambda: 1e-6, 1, 1e9",
                   "Problem/Dilational viscosity=lambda", "Problem/Tension=100 + x*y*z",
                   "Problem/Force=0", "Problem/Exact velocity=a*y*z; a*x*z; a*x*y",
                   "Problem/Exact pressure=12*lambda*a*x*y*z"})) {
    SCOPED_TRACE(testing::Message() << name_of(run) << ", λ = " << run.sweep.at("lambda"));
    EXPECT_LT(relative_error(run), 3e-4);
    EXPECT_LT(run.errors.at("pressure_l2"), 0.1 * run.norms.at("pressure_l2"));
    EXPECT_LT(run.solver->iterations, 25U);
    EXPECT_THAT(run.warnings, testing::IsEmpty());
    EXPECT_NEAR(run.power.at("tension") / (run.power.at("viscous") + run.power.at("friction")), 1,
                1e-3);
  }
}

TEST(Materials, TensionOnlyMakesAPressureInAnIncompressibleFilm) {
  for (const RunResult &run :
       run_entries(unit_sphere + both_formulations + Entries{"Problem/Tension=5 + z"})) {
    EXPECT_EQ(run.norms.at("velocity_l2"), 0);
    EXPECT_NEAR(run.norms.at("pressure_l2"), std::sqrt(4 * M_PI / 3), 1e-4);
    EXPECT_THAT(run.warnings, testing::ElementsAre(HasSubstr("Dilational viscosity")));
  }
}

TEST(Materials, MultigridHoldsAtAContrastOfTenThousand) {
  const Entries common =
      unit_sphere + Entries{"Definitions=r = sqrt((x - 0.6)^2 + y^2 + (z - 0.8)^2)",
                            "Problem/Force=z - y*z; x*z; x*y", "Solver/Type=multigrid"};
  for (const char *viscosity : {"exp(4.6*z)", "1 + 5e3*(1 - tanh((r - 0.5)/0.05))",
                                "r < 0.5 ? 1e4 : 1", "r < 0.5 ? 1e-4 : 1"})
    for (const RunResult &run :
         run_on_first_mesh(common + Entries{std::string("Problem/Viscosity=") + viscosity,
                                            "Discretization/Refinements=0, 2"}))
      EXPECT_LT(run.solver->iterations, 55U) << viscosity << ", " << name_of(run);
  EXPECT_LT(run_on_first_mesh(common + Entries{"Problem/Viscosity=exp(4.6*z)",
                                               "Discretization/Method=TraceFEM"})[0]
                .solver->iterations,
            35U);
}

// Without friction, the force z (-y, x, 0) gives μ Ω' = 1/4.
TEST(Materials, TheEstimateHoldsWhereTheViscosityJumps) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Definitions=mu = z > 0.3 ? 1e4 : 1; a = (z - 0.3)/4/mu",
                            "Problem/Viscosity=mu", "Problem/Friction=0",
                            "Problem/Force=-y*z; x*z; 0", "Discretization/Accuracy=1e-2",
                            "Problem/Exact velocity=-y*a; x*a; 0"})[0];
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_LT(run.errors.at("velocity_l2"), run.estimate.at("velocity_l2"));
  EXPECT_GT(run.errors.at("velocity_l2"), run.estimate.at("velocity_l2") / 5);
}

// A spot of friction between all points of the first mesh holds the film like a pin.
TEST(Materials, AccuracyFindsANarrowSpot) {
  const Entries pinned =
      unit_sphere +
      Entries{"Problem/Force=-y; x; 0",
              "Problem/Friction=1 + 1e5*exp(-((x - 0.6)^2 + (y - 0.8)^2 + z^2)/0.004^2)"};
  const RunResult run = run_entries(pinned)[0];
  const RunResult better = run_entries(pinned + Entries{"Discretization/Accuracy=5e-5"})[0];
  EXPECT_LT(run.norms.at("velocity_l2"), 0.95 * std::sqrt(8 * M_PI / 3));
  EXPECT_NEAR(run.norms.at("velocity_l2") / better.norms.at("velocity_l2"), 1, 1e-3);
}

TEST(Materials, AViscosityThatIsNotPositiveIsRefusedWithThePlace) {
  const std::vector<std::pair<Entries, std::string>> cases = {
      {{"Problem/Viscosity=1 + z"}, ", -1)"},
      {{"Problem/Viscosity=1 - 2*exp(-((x - 0.6)^2 + (y - 0.8)^2 + z^2)/1e-5)"}, "(0.6, 0.8, "},
      {{"Problem/Friction=0.5 + x"}, "-0.5 at (-1, "},
      {{"Problem/Viscosity=1 - t", "Time/End=2"}, "At t = 1"},
      {{"Problem/Viscosity=c", "Species c/Initial value=1 + z/2", "Species c/Source=-1",
        "Time/End=1", "Discretization/Accuracy=none"},
       "after t = 0.50"}};
  for (const auto &[entries, place] : cases)
    EXPECT_THAT([&entries = entries] { run_on_first_mesh(unit_sphere + entries); },
                testing::ThrowsMessage<InputError>(HasSubstr(place)));
}

TEST(Materials, APenaltyFactorLeavesTheWeakFormAsItIs) {
  const auto divergence_with = [](const std::string &entry) {
    const Entries rotation = {"Problem/Force=-y; x; 0", "Discretization/" + entry};
    return run_on_first_mesh(unit_sphere + rotation)[0].norms.at("divergence_l2");
  };
  const double by_default = divergence_with("Weak form=improved");
  EXPECT_NEAR(divergence_with("Penalty factor=100") / by_default, 1, 1e-6);
  EXPECT_GT(std::abs(divergence_with("Weak form=paper") / by_default - 1), 0.01);
}

} // namespace

} // namespace surflow
