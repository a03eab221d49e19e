// Runs in time whose events are short, whose scales span many decades, or whose units are odd.

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

const Entries small_sphere =
    unit_sphere +
    Entries{"Discretization/Mesh size=0.8", "Discretization/Degree=2", "Output/Probes=0; 0; 1"};

double at_pole(const Entries &entries, const std::string &species = "c") {
  const RunResult run = run_on_first_mesh(small_sphere + entries)[0];
  EXPECT_THAT(run.warnings, testing::IsEmpty());
  return run.probes[0].species.at(species);
}

TEST(Events, APulseInTimeIsFoundHoweverShort) {
  const Entries hour{"Species c/Initial value=1", "Time/End=3600"};
  EXPECT_NEAR(at_pole(hour + Entries{"Species c/Source=exp(-((t - 100.1)/1e-4)^2)/1e-4"}),
              1 + std::sqrt(M_PI), 2e-4);
  EXPECT_NEAR(at_pole(hour + Entries{"Species c/Source=1e6*(2 < t < 2 + 1e-6)"}), 2, 1e-4);
  EXPECT_NEAR(at_pole(hour + Entries{"Species c/Source=1e-5/((t - 3599)^2 + 1e-10)"}), 1 + M_PI,
              1e-3);
}

// Both species soon equal their mean, which diffuses with the mean diffusivity.
TEST(Stiffness, AFastExchangeDoesNotHideTheSlowChange) {
  const Entries exchange =
      small_sphere + Entries{"Species a/Initial value=1 + z", "Species a/Diffusivity=0.2",
                             "Species b/Initial value=0",     "Species a/Source=1e9*(b - a)",
                             "Species b/Source=1e9*(a - b)",  "Time/End=1",
                             "Output/Estimate error=false"};
  for (const char *step : {"Time/Step=automatic", "Time/Step=0.05"}) {
    const RunResult run = run_entries(exchange + Entries{step})[0];
    EXPECT_NEAR(run.probes[0].species.at("a"), 0.5 + 0.5 * std::exp(-0.2), 5e-4) << step;
    EXPECT_LT(run.time->steps, 400U);
  }
}

// Far from the pole it is zero at all times, to the last digit.
TEST(Events, AFlashOnASmallSpotIsFound) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Species c/Source=exp(2000*(z - 1) - ((t - 0.3)/1e-6)^2)", "Time/End=1",
                            "Discretization/Accuracy=1e-2", "Output/Estimate error=false",
                            "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass") / (1e-6 * std::sqrt(M_PI) * 2 * M_PI / 2000), 1, 1e-2);
}

TEST(Events, AWindowInASpeciesIsFound) {
  const Entries clock{"Species c/Source=1", "Time/End=1"};
  EXPECT_NEAR(at_pole(clock + Entries{"Species d/Source=1e4*(0.5 < c < 0.5001)"}, "d"), 1, 1e-4);
  EXPECT_NEAR(at_pole(clock + Entries{"Species d/Source=1e4*exp(-((c - 0.5)/1e-4)^2)"}, "d"),
              std::sqrt(M_PI), 1e-3);
}

// The values are those of SciPy's Radau.
TEST(Decades, RobertsonsKineticsRunToTheirUsualEnd) {
  const RunResult run = run_on_first_mesh(
      small_sphere + Entries{"Species a/Initial value=1", "Species a/Source=-0.04*a + 1e4*b*c",
                             "Species b/Source=0.04*a - 1e4*b*c - 3e7*b^2",
                             "Species c/Source=3e7*b^2", "Time/End=1e11",
                             "Time/Tolerance=1e-3"})[0];
  EXPECT_NEAR(run.probes[0].species.at("a") / 2.08334e-8, 1, 1e-3);
  EXPECT_NEAR(run.probes[0].species.at("b") / 8.33336e-14, 1, 1e-3);
}

TEST(Decades, TheEndMayLieFarBeyondAllChange) {
  EXPECT_NEAR(
      at_pole({"Species c/Initial value=1 + z", "Species c/Diffusivity=0.1", "Time/End=1e40"}), 1,
      1e-5);
}

TEST(Decades, WhatHasDecayedGrowsAgain) {
  EXPECT_NEAR(at_pole({"Species c/Initial value=1", "Species c/Source=80*(t - 1)*c", "Time/End=2",
                       "Time/Tolerance=1e-3"}),
              1, 1e-3);
}

TEST(Units, AnInertSpeciesChangesNothing) {
  const Entries oscillator{"Species a/Initial value=1.5", "Species b/Initial value=1",
                           "Species a/Source=1 - b", "Species b/Source=a - 1", "Time/End=20"};
  const double alone = at_pole(oscillator, "a");
  EXPECT_NEAR(alone, 1 + std::cos(20) / 2, 1e-4);
  EXPECT_NEAR(at_pole(oscillator + Entries{"Species n/Initial value=1e18"}, "a"), alone, 1e-9);
}

TEST(Units, TheZeroOfATemperatureChangesNothing) {
  const std::vector<RunResult> runs = run_on_first_mesh(
      small_sphere + Entries{"Definitions=T0 = 0", "Sweep=T0: 0, 300", "Problem/Density=1",
                             "Problem/Viscosity=0.05", "Problem/Force=0; 0; 100*(T - T0)",
                             "Species T/Initial value=T0 + 0.1*exp(2*(x - 1))", "Time/End=0.3",
                             "Output/Integrals=warmth = T - T0; square = (T - T0)^2"});
  for (const char *name : {"warmth", "square"})
    EXPECT_NEAR(runs[1].integrals.at(name) / runs[0].integrals.at(name), 1, 1e-6) << name;
}

TEST(Ranks, AUniformFieldStaysUniformInAFlow) {
  const Entries stirred =
      ellipsoid + Entries{"Problem/Force=-10*y*tanh(4*z); 5*z*x; 0", "Species T/Initial value=300",
                          "Time/End=0.1", "Discretization/Degree=2",
                          "Output/Integrals=miss = (T - 300)^2"};
  const Entries open{"Boundary lid/Cut=z - 0.6", "Boundary lid/Type=traction"};
  for (const Entries &kind : {both_methods, open})
    for (const RunResult &run : run_on_first_mesh(stirred + kind))
      EXPECT_LT(run.integrals.at("miss"), 1e-16) << name_of(run);
}

} // namespace

} // namespace surflow
