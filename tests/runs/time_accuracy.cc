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

/// A reaction sharpens a front at x = 0. The species m only has to keep its mass.
const Entries sharpening_front = {
    "Definitions=g = exp(5*t); front = g*x/sqrt(1 + x^2*(g^2 - 1))",
    "Species c/Initial value=x",
    "Species c/Source=5*c*(1 - c^2)",
    "Discretization/Degree=2",
    "Time/Tolerance=1e-3",
    "Species m/Initial value=1 + y^2",
    "Output/Integrals=miss = (c - front)^2; mass = m; spin = x*uy - y*ux"};

TEST(Ranks, TheMeshFollowsAFront) {
  const RunResult run = run_entries(unit_sphere + sharpening_front + Entries{"Time/End=0.6"})[0];
  const double error = std::sqrt(run.integrals.at("miss"));
  EXPECT_GT(run.time->meshes, 2U);
  EXPECT_LT(error, 1e-3 * run.norms.at("c_l2"));
  expect_estimate_in_band(run, error, "c");
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_EQ(run.accuracy->until, 0.6);
}

TEST(Ranks, NewMeshesKeepTheMassAndTheFlowRoundAHandle) {
  const Entries cubes = unit_sphere + Entries{"Discretization/Method=TraceFEM"};
  // This rigid rotation is far too slow to move the front.
  const Entries torus{"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25",
                      "Discretization/Formulation=stream function",
                      "Problem/Initial velocity=-1e-6*y; 1e-6*x; 0", "Problem/Density=1",
                      "Problem/Friction=0"};
  for (const Entries &kind : {cubes, torus}) {
    const Entries all = kind + sharpening_front +
                        Entries{"Discretization/Accuracy=1e-2", "Output/Estimate error=false"};
    const RunResult first = run_entries(all + Entries{"Time/End=1e-3"})[0];
    const RunResult last = run_entries(all + Entries{"Time/End=0.6"})[0];
    EXPECT_GT(last.time->meshes, 1U) << name_of(last);
    EXPECT_LT(std::sqrt(last.integrals.at("miss")), 1e-2 * last.norms.at("c_l2"));
    EXPECT_NEAR(last.integrals.at("mass") / first.integrals.at("mass"), 1, 1e-11);
    EXPECT_NEAR(last.integrals.at("spin"), first.integrals.at("spin"),
                1e-3 * first.integrals.at("spin"));
  }
}

// The spot's mass is 2π/300, and its first moment decays like exp(-2 D t).
TEST(Ranks, ASpotThatSpreadsNeedsFewerCells) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Species c/Initial value=exp(300*(z - 1))",
                            "Species c/Diffusivity=0.05", "Time/End=1", "Discretization/Degree=2",
                            "Time/Tolerance=1e-2", "Output/Estimate error=false",
                            "Output/Integrals=mass = c; moment = c*z"})[0];
  EXPECT_LT(run.unknowns, 0.7 * run.time->most_unknowns.value_or(0));
  EXPECT_NEAR(run.integrals.at("mass") * 300 / (2 * M_PI), 1, 1e-3);
  EXPECT_NEAR(run.integrals.at("moment") / run.integrals.at("mass"),
              (1 - 1.0 / 300) * std::exp(-0.1), 1e-3);
}

// A source feeds a harmonic of degree 16, which diffusion damps at the rate 272 D.
TEST(Ranks, AFineSmoothPatternRaisesTheDegree) {
  const std::string definitions = "Definitions=p = x^2 - y^2; q = 2*x*y; r = p^2 - q^2; s = 2*p*q; "
                                  "wave = (r^2 - s^2)^2 - (2*r*s)^2; "
                                  "exact = z*exp(-0.002*t) + wave*(1 - exp(-0.272*t))/0.272";
  const RunResult run =
      run_entries(unit_sphere + Entries{definitions, "Species c/Initial value=z",
                                        "Species c/Diffusivity=1e-3", "Species c/Source=wave",
                                        "Time/End=1", "Output/Integrals=miss = (c - exact)^2"})[0];
  const double error = std::sqrt(run.integrals.at("miss"));
  EXPECT_GT(run.degree, 3U);
  EXPECT_GT(run.time->meshes, 1U);
  EXPECT_LT(error, 1e-3 * run.norms.at("c_l2"));
  expect_estimate_in_band(run, error, "c");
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

TEST(TimeAccuracy, AConstantOnOnePieceDoesNotExcuseErrorsOnAnother) {
  const RunResult run = run_entries(
      {"Surface/Level set=min(x^2 + y^2 + z^2 - 1, (x - 4)^2 + y^2 + z^2 - 1)",
       "Definitions=g = exp(5*t); front = g*x/sqrt(1 + x^2*(g^2 - 1))",
       "Species c/Initial value=x < 2 ? x : 1000", "Species c/Source=x < 2 ? 5*c*(1 - c^2) : 0",
       "Time/End=0.5", "Output/Integrals=miss = x < 2 ? (c - front)^2 : 0"})[0];
  EXPECT_LT(std::sqrt(run.integrals.at("miss")), 1e-3 * std::sqrt(4 * M_PI));
}

// A shear layer rolls up and keeps its enstrophy, to which the kinks of an interpolated ψ add 3e-4.
TEST(TimeAccuracy, ANewMeshMakesNoVortexSheets) {
  const Entries layer =
      unit_sphere + Entries{"Definitions=s = z/0.1; wave = x*y*(x^2 - y^2)*exp(-s^2)",
                            "Problem/Initial stream function=0.1*log(cosh(s)) + 0.03*wave",
                            "Problem/Density=1",
                            "Problem/Viscosity=1e-9",
                            "Problem/Friction=0",
                            "Discretization/Formulation=stream function",
                            "Discretization/Degree=3",
                            "Discretization/Accuracy=1e-2",
                            "Output/Estimate error=false",
                            "Output/Integrals=square = vorticity^2"};
  const RunResult first = run_entries(layer + Entries{"Time/End=0.01"})[0];
  const RunResult last = run_entries(layer + Entries{"Time/End=1.4"})[0];
  EXPECT_GT(last.time->meshes, 1U);
  EXPECT_NEAR(last.integrals.at("square") / first.integrals.at("square"), 1, 1.5e-4);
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
