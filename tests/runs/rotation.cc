// The Coriolis force, on the unit sphere.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

// A wave Y_l turns at -2Ω/L, and decays at the rate μ (L - 2)/ρ. Here L = 6.
TEST(Rotation, ARossbyWaveDriftsWestward) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + all_four_methods +
           Entries{"Problem/Frame rotation=0; 0; 3", "Problem/Density=2", "Problem/Viscosity=0.1",
                   "Problem/Friction=0", "Problem/Force=0", "Time/End=0.5", "Time/Tolerance=1e-3",
                   "Problem/Exact stream function=0.1*exp(-0.2*t)*z*(x*cos(t) - y*sin(t))"})) {
    EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2")) << name_of(run);
    EXPECT_NEAR(run.power.at("frame_rotation"), 0, 1e-6) << name_of(run);
  }
}

// A rotation about the axis is geostrophic: the pressure balances its Coriolis force.
TEST(Rotation, ThePressureBalancesAZonalFlow) {
  for (const RunResult &run : run_entries(
           unit_sphere + both_formulations +
           Entries{"Problem/Frame rotation=20; 0; 0", "Problem/Density=1", "Problem/Force=0; -z; y",
                   "Problem/Exact velocity=0; -z; y", "Problem/Exact pressure=-20.5*x^2"})) {
    EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2")) << name_of(run);
    EXPECT_LT(run.errors.at("pressure_l2"), 1e-2 * run.norms.at("pressure_l2")) << name_of(run);
  }
}

TEST(Rotation, HasTheOptimalOrders) {
  for (const RunResult &run :
       run_entries(paper_solution + both_formulations +
                   Entries{"Surface/Level set=x^2 + y^2/2 + z^2 - 1",
                           "Problem/Frame rotation=10; -20; 30", "Problem/Density=0.1",
                           "Discretization/Degree=2", "Discretization/Refinements=0, 1"}))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
      EXPECT_GT(run.orders.at("pressure_l2"), 1.8) << name_of(run);
    }
}

TEST(Rotation, NeedsInertia) {
  EXPECT_THAT([] { run_entries(unit_sphere + Entries{"Problem/Frame rotation=0; 0; 1"}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("Problem/Density")));
}

} // namespace

} // namespace surflow
