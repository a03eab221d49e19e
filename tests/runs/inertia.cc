// Navier-Stokes flow, steady and in time.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

using testing::HasSubstr;

// ψ = -z + Y_3 turns at the rate 1 - 2/12, and decays at the rate 10 μ/ρ. Its rotation stays.
const Entries rossby_haurwitz =
    unit_sphere + Entries{"Definitions=a = 5*t/6; X = x*cos(a) + y*sin(a); Y = y*cos(a) - x*sin(a)",
                          "Problem/Exact stream function=-z + X*Y*z*exp(-0.1*t)",
                          "Problem/Force=0",
                          "Problem/Friction=0",
                          "Problem/Density=2",
                          "Problem/Viscosity=0.02",
                          "Time/End=1"};

double velocity_error(const Entries &entries) {
  const RunResult run = run_entries(entries)[0];
  return run.errors.at("velocity_l2") / run.norms.at("velocity_l2");
}

TEST(Inertia, SteadyFlowsHaveTheOptimalOrders) {
  for (const RunResult &run : run_entries(unit_sphere + paper_solution + all_four_methods +
                                          Entries{"Problem/Density=0.5", "Discretization/Degree=2",
                                                  "Discretization/Refinements=0, 1"}))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
      EXPECT_GT(run.orders.at("pressure_l2"), 1.8) << name_of(run);
    }
}

// A rigid rotation needs the pressure ρ (x² + y²)/2 to hold it, whose deviation has this norm.
TEST(Inertia, ARotationKeepsItsCentrifugalPressure) {
  for (const Entries &drive : {Entries{"Problem/Force=-y; x; 0"},
                               Entries{"Problem/Friction=0", "Problem/Initial velocity=-y; x; 0"}})
    for (const RunResult &run :
         run_entries(unit_sphere + both_formulations + drive + Entries{"Problem/Density=3"})) {
      EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(8 * M_PI / 3), 1e-4) << name_of(run);
      EXPECT_NEAR(run.norms.at("pressure_l2"), 1.5 * std::sqrt(16 * M_PI / 45), 1e-3);
    }
}

TEST(Inertia, ContinuationReachesAHighReynoldsNumber) {
  const std::vector<RunResult> runs =
      run_entries(unit_sphere + both_formulations +
                  Entries{"Problem/Force=0.3*x*y*z - y*z; x*z + 0.3*z^2; 0.2*x*y",
                          "Problem/Density=1", "Problem/Viscosity=0.01", "Problem/Friction=0.05"});
  for (const RunResult &run : runs)
    EXPECT_TRUE(run.accuracy->reached);
  EXPECT_NEAR(runs[0].norms.at("velocity_l2"), runs[1].norms.at("velocity_l2"),
              runs[0].estimate.at("velocity_l2") + runs[1].estimate.at("velocity_l2"));
}

TEST(Inertia, ATorqueWithoutFrictionHasNoSteadyFlowButSpinsUpInTime) {
  const Entries spun =
      unit_sphere + Entries{"Problem/Force=-y; x; 0", "Problem/Friction=0", "Problem/Density=2"};
  EXPECT_THAT([&] { run_entries(spun); },
              testing::ThrowsMessage<ComputationError>(HasSubstr("Time/End")));
  for (const RunResult &run : run_on_first_mesh(spun + both_formulations + Entries{"Time/End=3"}))
    EXPECT_NEAR(run.norms.at("velocity_l2"), 1.5 * std::sqrt(8 * M_PI / 3), 1e-4) << name_of(run);
}

TEST(Inertia, RossbyHaurwitzWaveHasTheOptimalOrderInSpace) {
  for (const RunResult &run : run_on_first_mesh(
           rossby_haurwitz + all_four_methods +
           Entries{"Problem/Viscosity=0.4", "Problem/Exact stream function=-z + X*Y*z*exp(-2*t)",
                   "Time/End=0.2", "Time/Tolerance=1e-4", "Discretization/Degree=2",
                   "Discretization/Refinements=0, 1"}))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
      EXPECT_LT(run.errors.at("velocity_l2"), 1e-3) << name_of(run);
    }
}

TEST(Inertia, FixedStepsHaveTheSecondOrder) {
  const std::vector<RunResult> runs = run_on_first_mesh(
      rossby_haurwitz + both_formulations +
      Entries{"Definitions=dt = 1; a = 5*t/6; X = x*cos(a) + y*sin(a); Y = y*cos(a) - x*sin(a)",
              "Sweep=dt: 0.05, 0.025", "Time/Step=dt", "Discretization/Degree=4"});
  for (unsigned i = 0; i < 2; ++i) {
    EXPECT_EQ(runs[i].time->steps, 20U);
    EXPECT_NEAR(std::log2(runs[i].errors.at("velocity_l2") / runs[2 + i].errors.at("velocity_l2")),
                2, 0.1);
  }
}

TEST(Inertia, AutomaticStepsMeetTheirToleranceAndDoNotOverdoIt) {
  for (const double tolerance : {1e-3, 1e-6}) {
    const double error = velocity_error(
        rossby_haurwitz + Entries{"Time/End=10", "Time/Tolerance=" + std::to_string(tolerance),
                                  "Discretization/Formulation=stream function",
                                  "Discretization/Degree=6", "Discretization/Mesh size=0.5"});
    EXPECT_LT(error, tolerance);
    EXPECT_GT(error, tolerance / 300);
  }
}

TEST(Inertia, DerivedForcesHoldInTime) {
  const Entries common = unit_sphere + Entries{"Problem/Density=1", "Problem/Friction=1 + t*z^2",
                                               "Time/End=0.5", "Discretization/Accuracy=none"};
  const Entries solenoidal = {"Problem/Exact stream function=sin(3*t)*x*y + t*z",
                              "Problem/Exact pressure=cos(t)*x", "Problem/Viscosity=1/(1 + t)"};
  for (const Entries &problem :
       {solenoidal + both_formulations,
        Entries{"Problem/Exact velocity=cos(t)*y*z; t*x; z^2", "Problem/Viscosity=2 + z*t"},
        Entries{"Problem/Exact velocity=cos(t)*y*z; t*x; z^2", "Problem/Dilational viscosity=1 + t",
                "Problem/Tension=t*x"}})
    for (const RunResult &run : run_on_first_mesh(common + problem)) {
      EXPECT_LT(run.errors.at("velocity_l2"), 2e-4 * run.norms.at("velocity_l2")) << problem[1];
      EXPECT_LT(run.errors.at("pressure_l2"), 1e-2) << problem[1];
    }
}

// The force z (-y, x, 0) drives a flow of its own shape, which decays at the rate 4μ + α = 3.
TEST(Inertia, ForcesMayJumpOrComeInShortPulses) {
  const Entries shaped = unit_sphere + Entries{"Problem/Force=-y*z*f; x*z*f; 0", "Time/End=2",
                                               "Problem/Exact stream function=-z^2/2*a",
                                               "Discretization/Accuracy=none"};
  for (const Entries &course :
       {Entries{"Problem/Density=1",
                "Definitions=f = t < 1; a = (1 - exp(-3))/3*exp(-3*(t - 1))*(t > 1)"},
        Entries{"Problem/Density=1",
                "Definitions=w = 0.002; f = exp(-((t - 1.237)/w)^2)/w/sqrt(pi);"
                "a = exp(-3*(t - 1.237) + 9*w^2/4)*(t > 1.5)"},
        Entries{"Definitions=f = 1 + floor(t/0.7); a = f/3"}})
    EXPECT_LT(velocity_error(shaped + course), 1e-4) << course.back();
}

TEST(Inertia, AFlowThatOutgrowsItsMeshGetsAWarningWithTheTime) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Problem/Initial stream function=sin(4*x)*y + cos(3*z + y)*x",
                            "Problem/Density=1", "Problem/Viscosity=1e-5", "Problem/Friction=0",
                            "Time/End=1", "Time/Tolerance=1e-2", "Discretization/Mesh size=0.25",
                            "Discretization/Formulation=stream function"})[0];
  EXPECT_THAT(run.warnings,
              testing::ElementsAre(testing::ContainsRegex(
                  "At t = 0.[5-9].*the error of the velocity.*have the mesh follow")));
  EXPECT_GT(run.estimate.at("velocity_l2"), 0.01 * run.norms.at("velocity_l2"));
}

// The force's z component is round-off, which must not pass for a quick change.
TEST(Inertia, ASymmetricForceTakesAsFewStepsAsAnother) {
  const auto steps = [](const std::string &force) {
    return run_on_first_mesh(unit_sphere + Entries{"Problem/Density=1", "Problem/Force=" + force,
                                                   "Time/End=1", "Discretization/Mesh size=0.7"})[0]
        .time->steps;
  };
  EXPECT_LT(steps("-y*z*t; x*z*t; 0"), 1.5 * steps("-y*z*t; 1.1*x*z*t; 0"));
}

} // namespace

} // namespace surflow
