// The estimate of a run in time, its accuracy, and the mesh that follows it.

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

void expect_estimate_in_band(const RunResult &run, double error, const std::string &part) {
  const double ratio = run.estimate.at(part + "_l2") / error;
  EXPECT_GT(ratio, 0.5) << name_of(run);
  EXPECT_LT(ratio, 5) << name_of(run);
}

TEST(TimeEstimate, ShowsTheErrorsOfTheMeshAndOfTheSteps) {
  const Entries decay =
      unit_sphere + Entries{"Species c/Initial value=x*y*z", "Species c/Diffusivity=0.1",
                            "Time/End=1", "Output/Integrals=miss = (c - x*y*z*exp(-1.2*t))^2"};
  for (const Entries &coarse : {Entries{"Discretization/Mesh size=0.8", "Discretization/Degree=2"},
                                Entries{"Discretization/Accuracy=none", "Time/Step=0.02"}}) {
    const RunResult run = run_entries(decay + coarse)[0];
    expect_estimate_in_band(run, std::sqrt(run.integrals.at("miss")), "c");
    EXPECT_FALSE(run.accuracy);
  }
}

/// A front sharpens from the width 0.3 to 0.03. It moves with the flow, and so does the exact one.
const Entries sharpening_front = {
    "Definitions=w = 0.3*exp(-2.3*t); s = (x*cos(t) + y*sin(t) - 0.8)/w",
    "Problem/Force=-y; x; 0",
    "Species c/Initial value=tanh(s)",
    "Species c/Source=2.3*s/cosh(s)^2",
    "Time/End=1",
    "Output/Integrals=miss = (c - tanh(s))^2; spread = (c - integral(c)/integral(1))^2"};

TEST(Ranks, TheMeshFollowsAFront) {
  const Entries short_run{"Discretization/Accuracy=3e-3", "Time/End=0.6", "Discretization/Degree=2",
                          "Discretization/Formulation=stream function"};
  const RunResult run = run_entries(unit_sphere + sharpening_front + short_run)[0];
  const double error = std::sqrt(run.integrals.at("miss"));
  EXPECT_LT(error, 3e-3 * std::sqrt(run.integrals.at("spread")));
  expect_estimate_in_band(run, error, "c");
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_EQ(run.accuracy->until, 0.6);
}

// The start is the heat kernel's limit, exp(k (z - 1)), whose mass is 2π/k and whose first moment
// decays like exp(-2 D t).
TEST(Ranks, ASpotThatSpreadsKeepsItsMassOnFewerCells) {
  const Entries spot = unit_sphere + Entries{"Species c/Initial value=exp(300*(z - 1))",
                                             "Species c/Diffusivity=0.05",
                                             "Discretization/Degree=2",
                                             "Discretization/Accuracy=1e-2",
                                             "Time/Tolerance=1e-2",
                                             "Output/Estimate error=false",
                                             "Output/Integrals=mass = c; moment = c*z"};
  for (const char *method : {"Discretization/Method=SFEM", "Discretization/Method=TraceFEM"}) {
    const RunResult first = run_entries(spot + Entries{method, "Time/End=1e-9"})[0];
    const RunResult last = run_entries(spot + Entries{method, "Time/End=1"})[0];
    EXPECT_GT(last.time->meshes, 1U);
    EXPECT_LT(last.unknowns, last.time->most_unknowns);
    EXPECT_NEAR(first.integrals.at("mass") * 300 / (2 * M_PI), 1, 1e-3);
    EXPECT_NEAR(last.integrals.at("mass") / first.integrals.at("mass"), 1, 1e-11) << method;
    EXPECT_NEAR(last.integrals.at("moment") / first.integrals.at("moment"), std::exp(-0.1), 1e-3);
  }
}

// Without friction, a torus keeps its angular momentum while a narrow vortex spreads on it.
TEST(Ranks, TheStreamFunctionKeepsItsJumpsOnANewMesh) {
  const Entries torus{"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25",
                      "Discretization/Formulation=stream function",
                      "Problem/Initial stream function=0.1*atan2(y, x) + 0.1*z + 0.02*exp(-((x - "
                      "1.5)^2 + y^2 + z^2)/0.002)",
                      "Problem/Density=1",
                      "Problem/Viscosity=0.1",
                      "Problem/Friction=0",
                      "Discretization/Accuracy=1e-2",
                      "Time/Tolerance=1e-2",
                      "Output/Estimate error=false",
                      "Output/Integrals=spin = x*uy - y*ux"};
  const RunResult first = run_entries(torus + Entries{"Time/End=1e-9"})[0];
  const RunResult last = run_entries(torus + Entries{"Time/End=0.2"})[0];
  EXPECT_GT(last.time->meshes, 1U);
  EXPECT_NEAR(last.integrals.at("spin") / first.integrals.at("spin"), 1, 1e-3);
  EXPECT_LT(last.norms.at("velocity_l2"), first.norms.at("velocity_l2"));
}

TEST(TimeAccuracy, AMissIsRepeatedWithShorterSteps) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Species c/Initial value=1", "Species c/Source=5*c*cos(5*t)",
                            "Time/End=2", "Time/Tolerance=0.1", "Discretization/Degree=2",
                            "Output/Probes=0; 0; 1"})[0];
  EXPECT_GT(run.accuracy->cycles, 1U);
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_NEAR(run.probes[0].species.at("c") / std::exp(std::sin(10)), 1, 1e-3);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
}

// The exact solution is cos t, and all others leave it at the rate 10.
TEST(TimeAccuracy, AnInstabilityLimitsItsTime) {
  const Entries unstable =
      unit_sphere + Entries{"Species c/Initial value=1",
                            "Species c/Source=10*tanh(c - cos(t)) - sin(t)",
                            "Discretization/Degree=2", "Output/Probes=0; 0; 1"};
  const RunResult run = run_entries(unstable + Entries{"Time/End=4"})[0];
  EXPECT_FALSE(run.accuracy->reached);
  EXPECT_THAT(run.warnings, testing::ElementsAre(testing::HasSubstr("holds up to t = ")));
  const double until = run.accuracy->until.value_or(0);
  EXPECT_GT(until, 0.3);
  EXPECT_LT(until, 3);
}

} // namespace

} // namespace surflow
