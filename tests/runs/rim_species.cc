// Species that are held at a rim, or fed through it.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

const Entries strip = {"Surface/Level set=z", "Boundary left/Cut=-x", "Boundary right/Cut=x - 2",
                       "Boundary sides/Cut=abs(y) - 0.5", "Boundary sides/Type=slip"};

TEST(RimSpecies, AHeldValueDiffusesIn) {
  const RunResult run = run_entries(
      strip + Entries{"Species c/Diffusivity=0.01", "Boundary left/Values=c = 3", "Time/End=1",
                      "Output/Probes=0.1; 0.2; 0", "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.probes[0].species.at("c"), 3 * std::erfc(0.5), 1e-3);
  EXPECT_NEAR(run.integrals.at("mass"), 0.6 / std::sqrt(M_PI), 3e-4);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
}

TEST(Ranks, AFluxBringsItsMassThroughTheRim) {
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{"Boundary lid/Cut=z - 0.6", "Boundary lid/Velocity=-y; x; 0",
                            "Boundary lid/Fluxes=a = t^2*(1 + x); b = 1 - integral(b)",
                            "Species a/Diffusivity=0.3", "Species b/Diffusivity=0.1", "Time/End=1",
                            "Output/Integrals=a = a; b = b"})[0];
  const double length = 1.6 * M_PI;
  EXPECT_NEAR(run.integrals.at("a"), length / 3, 2e-4);
  EXPECT_NEAR(run.integrals.at("b"), 1 - std::exp(-length), 1e-4);
}

// Under the flow 1, the steady state of c' = c''/2 with c(0) = 0 and c(2) = 1 is (e^2x - 1)/(e⁴ -
// 1). A flux counts what the flow carries too, so d = 2 is steady.
TEST(RimSpecies, WorkWithAFlowThroughTheRim) {
  const RunResult run = run_on_first_mesh(
      strip + Entries{"Boundary left/Velocity=1; 0; 0", "Boundary right/Type=traction",
                      "Species c/Diffusivity=0.5", "Species d/Diffusivity=0.1",
                      "Species e/Diffusivity=0", "Boundary left/Values=c = 0; e = 1 - exp(-t^2)",
                      "Boundary right/Values=c = 1", "Boundary left/Fluxes=d = 2", "Time/End=8",
                      "Discretization/Mesh size=0.25", "Output/Probes=1.5; 0; 0"})[0];
  EXPECT_NEAR(run.probes[0].species.at("c"), std::expm1(3) / std::expm1(4), 1e-4);
  EXPECT_NEAR(run.probes[0].species.at("d"), 2, 1e-4);
  EXPECT_NEAR(run.probes[0].species.at("e"), 1, 1e-4);
}

// c = max(t - x, 0) solves the porous medium's equation, whose diffusivity is c.
TEST(RimSpecies, AHeldValueStartsADiffusionThatItMakesItself) {
  const RunResult run = run_on_first_mesh(
      strip + Entries{"Species c/Diffusivity=max(c, 0)", "Boundary left/Values=c = t", "Time/End=1",
                      "Time/Step=0.02", "Discretization/Mesh size=0.2",
                      "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), 0.5, 0.01);
}

// This is plain diffusion, also where the unresolved start makes c negative.
TEST(RimSpecies, ALogarithmicPotentialBearsAnEmptyRim) {
  const RunResult run = run_on_first_mesh(
      strip + Entries{"Species c/Diffusivity=c", "Species c/Chemical potential=log(c)",
                      "Species c/Initial value=1", "Boundary left/Values=c = 0.01", "Time/End=0.05",
                      "Discretization/Mesh size=0.3", "Output/Integrals=loss = 1 - c"})[0];
  EXPECT_NEAR(run.integrals.at("loss"), 1.98 * std::sqrt(0.05 / M_PI), 1e-3);
}

TEST(RimSpecies, ANarrowInletIsFound) {
  const RunResult run =
      run_entries(strip + Entries{"Species c/Diffusivity=1",
                                  "Boundary left/Fluxes=c = exp(-((y - 0.1234)/0.002)^2)/0.002",
                                  "Time/End=1", "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), std::sqrt(M_PI), 2e-3);
}

TEST(RimSpecies, HaveTheOptimalOrder) {
  for (const RunResult &run : run_on_first_mesh(
           ellipsoid + Entries{"Definitions=e = 2 + sin(2*x + t)*y", "Species c/Exact value=e",
                               "Species c/Diffusivity=0.1*c", "Species c/Chemical potential=c + z",
                               "Boundary lid/Cut=z - 0.5", "Boundary lid/Values=c = e",
                               "Problem/Exact stream function=x*z*cos(t)", "Time/End=0.2",
                               "Discretization/Degree=2", "Discretization/Refinements=0, 1"}))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("c_l2"), 2.7);
    }
}

TEST(RimSpecies, AreRefusedWithoutAMeaning) {
  for (const auto &[entries, cause] : std::vector<std::pair<Entries, std::string>>{
           {{"Boundary left/Values=cc = 1"}, "no subsection 'Species cc'"},
           {{"Boundary left/Values=c = 1", "Boundary left/Fluxes=c = 1"}, "already"},
           {{"Boundary left/Values=c = 1", "Species c/Diffusivity=0"}, "no effect"},
           {{"Boundary left/Values=c = 1", "Species c/Chemical potential=-laplace(c)"},
            "Feed it by Fluxes"},
           {{"Boundary left/Fluxes=c = 1", "Species c/Source=laplace(c)"}, "as the Diffusivity"}})
    EXPECT_THAT(
        [&given = entries] {
          run_entries(
              strip +
              Entries{"Species c/Diffusivity=1", "Species c/Initial value=1", "Time/End=1"} +
              given);
        },
        testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

} // namespace

} // namespace surflow
