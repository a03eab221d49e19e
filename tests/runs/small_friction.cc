// Under a tiny friction, only a true torque turns a symmetric surface.

#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

#include <cmath>

namespace surflow {

namespace {

/// These are the L² norms of z (-y, x, 0) and of (-y, x, 0) on the unit sphere.
const double norm_of_twist = std::sqrt(8 * M_PI / 15);
const double norm_of_spin = std::sqrt(8 * M_PI / 3);

RunResult expect_flow_of_norm(const Entries &entries, double norm) {
  SCOPED_TRACE(entries.back());
  RunResult run = run_entries(entries)[0];
  EXPECT_NEAR(run.norms.at("velocity_l2") / norm, 1, 1e-3);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
  return run;
}

TEST(SmallFriction, RoundOffTurnsNoCellInSiUnits) {
  const Entries cell = {"Definitions=R = 1e-5; X = x/R; Y = y/R; Z = z/R",
                        "Surface/Level set=X^2 + Y^2 + Z^2 - 1", "Problem/Force=-Y*Z; X*Z; 0"};
  for (const char *entry :
       {"Problem/Friction=1", "Problem/Friction=1e-12", "Problem/Friction=2 + Z^2",
        "Definitions=R = 1e-5; X = x/R - 300; Y = y/R; Z = z/R", "Problem/Density=1000",
        "Discretization/Formulation=stream function", "Discretization/Method=TraceFEM"}) {
    const RunResult run = expect_flow_of_norm(cell + Entries{entry}, 1e-15 * norm_of_twist / 2);
    EXPECT_EQ(run.accuracy.value().cycles, 1U) << entry;
  }
}

TEST(Ranks, ATrueTorqueTurnsASphereHoweverSmall) {
  // The gradient and the twist have no torque.
  expect_flow_of_norm(unit_sphere +
                          Entries{"Problem/Friction=1e-10",
                                  "Problem/Force=exp(x) - y*(z + 1e-10); x*(z + 1e-10); 0"},
                      std::hypot(norm_of_twist / 2, norm_of_spin));
}

TEST(SmallFriction, ASmallTorqueTurnsAFilmWithInertia) {
  // The inertia of a flow along the parallels is a gradient, whatever the density.
  for (const char *formulation : {"Taylor-Hood", "stream function"})
    for (const double density : {1e-20, 1.0})
      expect_flow_of_norm(unit_sphere + Entries{"Problem/Friction=1e-6",
                                                "Problem/Force=-y*(z + 1e-6); x*(z + 1e-6); 0",
                                                concat("Problem/Density=", density),
                                                concat("Discretization/Formulation=", formulation)},
                          std::hypot(norm_of_twist / 2, norm_of_spin));
}

TEST(SmallFriction, ATubeThatSpinsWithInertiaNeedsNoRefinementForItsUniformPressure) {
  const RunResult run = expect_flow_of_norm(
      {"Surface/Level set=x^2 + y^2 - 1", "Boundary ends/Cut=abs(z) - 1", "Boundary ends/Type=slip",
       "Problem/Density=1", "Problem/Friction=1e-8", "Problem/Force=-1e-8*y; 1e-8*x; 0"},
      std::sqrt(4 * M_PI));
  EXPECT_EQ(run.accuracy.value().cycles, 1U);
}

TEST(SmallFriction, AFrictionThatVariesBalancesTheTorque) {
  // With α = ε (2 + z), the flow (z/2 + c) (-y, x, 0) has ∫ α u · v = ε (4π/15 + c 16π/3).
  for (const double torque : {0.0, 1.0})
    expect_flow_of_norm(unit_sphere + Entries{concat("Definitions=g = z + 1e-9*", torque),
                                              "Problem/Friction=1e-9*(2 + z)",
                                              "Problem/Force=-y*g; x*g; 0"},
                        std::hypot(norm_of_twist / 2, (torque / 2 - 0.05) * norm_of_spin));
}

TEST(SmallFriction, ForceAndTractionBalanceOnAFreeDisc) {
  // The pull on the rim exceeds the force by α A times a speed of 1.
  const Entries disc = {
      "Surface/Level set=z",         "Boundary edge/Cut=x^2 + y^2 - 1",
      "Boundary edge/Type=traction", "Problem/Friction=1e-8",
      "Problem/Force=-2; 0; 0",      "Boundary edge/Traction=2*x^2 + 0.5e-8; 0; 0",
      "Output/Integrals=ux = ux"};
  EXPECT_NEAR(run_entries(disc)[0].integrals.at("ux") / M_PI, 1, 2e-3);
}

TEST(SmallFriction, TheTorqueOfAJumpIsNotDroppedInSilence) {
  const RunResult run =
      run_entries(unit_sphere + Entries{"Definitions=g = if(z > 0.3, 1, 0) - if(z < -0.3, 1, 0)",
                                        "Problem/Force=-y*g; x*g; 0", "Problem/Friction=1e-10",
                                        "Discretization/Accuracy=1e-2"})[0];
  EXPECT_LT(run.norms.at("velocity_l2"), 2);
  EXPECT_THAT(run.warnings, testing::ElementsAre(testing::HasSubstr("taken for zero")));
}

} // namespace

} // namespace surflow
