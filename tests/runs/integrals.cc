// Formulas with integrals over the surface.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

// The mean m of c obeys m' = k (1 - 4π m) - m, and the mode z decays at the rate 1 + 2D. A fast
// exchange with the pool is stiff, so Newton's method needs the integral's derivative.
TEST(Ranks, APoolFeedsASpecies) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + both_methods +
           Entries{"Definitions=k = 1", "Sweep=k: 0.1, 1e4", "Discretization/Degree=2",
                   "Species c/Initial value=1 + z", "Species c/Diffusivity=0.25",
                   "Species c/Source=k*(1 - integral(c)) - c", "Time/End=1",
                   "Output/Integrals=mean = c/integral(1); mode = c*z/integral(z^2)"})) {
    const double k = run.sweep.at("k");
    const double rate = 1 + 4 * M_PI * k;
    SCOPED_TRACE(testing::Message() << name_of(run) << ", k = " << k);
    EXPECT_NEAR(run.integrals.at("mean"), k / rate + (1 - k / rate) * std::exp(-rate), 1e-4);
    EXPECT_NEAR(run.integrals.at("mode"), std::exp(-1.5), 1e-4);
    EXPECT_LT(run.time->steps, 200U);
  }
}

TEST(Integrals, ANormalisedStartKeepsItsMassToRoundOff) {
  const RunResult run = run_on_first_mesh(
      ellipsoid +
      Entries{"Definitions=mean(s) = integral(s)/integral(1); spot = exp(2*z)",
              "Species c/Initial value=3*spot/integral(spot)",
              "Species c/Source=1e3*(mean((c - mean(c))^2) - (c - mean(c))^2) + mean(c) - c",
              "Species c/Diffusivity=1000", "Time/End=0.01", "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), 3, 1e-9);
}

// The divergence z² - 1/3 has the potential -z²/6.
TEST(Integrals, MakeADivergenceSolvable) {
  for (const RunResult &run :
       run_entries(unit_sphere + both_methods +
                   Entries{"Problem/Divergence=z^2 - integral(z^2)/integral(1)", "Problem/Force=0",
                           "Problem/Exact velocity=0; 0; -z/3"}))
    EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2")) << name_of(run);
}

TEST(Integrals, FindANarrowPeak) {
  const RunResult run = run_entries(
      unit_sphere +
      Entries{"Definitions=a = integral(exp(-((x - 0.6)^2 + y^2 + (z - 0.8)^2)/1e-5))/1e-5",
              "Problem/Force=-a*y; a*x; 0", "Problem/Exact velocity=-pi*y; pi*x; 0"})[0];
  EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2"));
}

// A controller raises the force until the angular momentum 8πω/3 is nearly 1.
TEST(Integrals, OfTheFlowActOnIt) {
  const double omega = 1e3 / (1 + 8e3 * M_PI / 3);
  for (const RunResult &run : run_entries(
           unit_sphere + both_formulations +
           Entries{"Definitions=a = 1e3*(1 - integral(x*uy - y*ux))", "Problem/Force=-a*y; a*x; 0",
                   "Problem/Viscosity=integral(1 + z)", "Output/Probes=1; 0; 0"}))
    EXPECT_NEAR(run.probes[0].velocity[1] / omega, 1, 1e-3) << name_of(run);
}

TEST(Integrals, KeepTheOptimalOrders) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere +
           Entries{"Species c/Diffusivity=0.01*integral(c^2)", "Problem/Viscosity=integral(c)/10",
                   "Species c/Exact value=2 + sin(2*x + t)*y",
                   "Problem/Exact stream function=x*z*cos(t)", "Time/End=0.2",
                   "Discretization/Degree=2", "Discretization/Refinements=0, 1"} +
           both_formulations))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("c_l2"), 2.7) << name_of(run);
      EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
    }
}

TEST(Integrals, AreRefusedWhereThereIsNoSurfaceYet) {
  for (const char *entry :
       {"Surface/Level set", "Boundary lid/Cut", "Problem/Density", "Problem/Exact pressure"})
    EXPECT_THAT(
        [&] { run_entries(unit_sphere + Entries{std::string(entry) + "=z + integral(1)"}); },
        testing::ThrowsMessage<InputError>(testing::HasSubstr(entry)));
}

} // namespace

} // namespace surflow
