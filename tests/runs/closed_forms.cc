// Forces and answers here are written out by hand, so they also check the derived forces.

#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

#include <iomanip>

namespace surflow {

namespace {

using testing::HasSubstr;

/// w = n × ∇(xyz), the curl of a spherical harmonic of degree 3.
const std::string harmonic =
    "Definitions=wx = x*(y^2 - z^2); wy = y*(z^2 - x^2); wz = z*(x^2 - y^2)";
const double harmonic_norm = std::sqrt(12 * 4 * M_PI / 105);

TEST(ClosedForms, SphericalHarmonicAtAnyViscosityAndFriction) {
  for (const auto &[mu, alpha] : {std::pair(0.5, 1.0), {3.0, 0.05}, {1e-3, 1e3}}) {
    // f = (μ (l(l+1) - 2) + α) u
    const double c = 10 * mu + alpha;
    for (const RunResult &run : run_on_first_mesh(
             unit_sphere + all_four_methods +
             Entries{
                 harmonic, concat("Problem/Viscosity=", mu), concat("Problem/Friction=", alpha),
                 concat(std::setprecision(17), "Problem/Force=", c, "*wx;", c, "*wy;", c, "*wz"),
                 "Problem/Exact stream function=x*y*z", "Problem/Exact pressure=0"})) {
      SCOPED_TRACE(concat(name_of(run), ", friction ", alpha));
      EXPECT_NEAR(run.norms.at("velocity_l2"), harmonic_norm, 2e-4);
      EXPECT_LT(run.errors.at("velocity_l2"), 1e-3);
      EXPECT_LT(run.errors.at("pressure_l2"), 1e-3 * c);
      EXPECT_NEAR(run.surface.area, 4 * M_PI, 1e-4);
      EXPECT_LT(run.solver->iterations, 70U);
      ASSERT_EQ(run.vortices.size(), 8U);
      for (const RunResult::Vortex &vortex : run.vortices) {
        const auto &[x, y, z] = vortex.position;
        for (const double coordinate : vortex.position)
          EXPECT_NEAR(std::abs(coordinate), 1 / std::sqrt(3.0), 5e-4);
        EXPECT_NEAR(vortex.vorticity, -12 * x * y * z, 2e-2);
      }
    }
  }
}

TEST(ClosedForms, RotationOfATorusMeetsOnlyFriction) {
  for (const RunResult &run :
       run_on_first_mesh({"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25",
                          "Discretization/Method=SFEM, TraceFEM", "Problem/Friction=2",
                          "Problem/Force=-2*y; 2*x; 0", "Problem/Exact velocity=-y; x; 0"})) {
    SCOPED_TRACE(name_of(run));
    EXPECT_EQ(run.surface.genus, 1U);
    // ∫ (x² + y²) = 4π² R r (R² + 3r²/2)
    EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(2 * M_PI * M_PI * 1.375), 1e-3);
    EXPECT_LT(run.errors.at("velocity_l2"), 2e-3);
    EXPECT_LT(run.norms.at("pressure_l2"), 2e-3);
    EXPECT_TRUE(run.vortices.empty());
  }
}

TEST(ClosedForms, GradientForceIsBalancedByPressureOnEachPiece) {
  for (const RunResult &run : run_on_first_mesh(
           all_four_methods +
           Entries{"Surface/Level set=min((x + 2)^2 + y^2 + z^2 - 1, (x - 1)^2 + y^2 + z^2 - 0.64)",
                   "Problem/Force=1; 0; 0", "Problem/Exact pressure=x + 1e6"})) {
    SCOPED_TRACE(name_of(run));
    EXPECT_EQ(run.surface.components, 2U);
    // About its centre, ∫ x² = 4π R⁴/3 on each sphere.
    EXPECT_NEAR(run.norms.at("pressure_l2"), std::sqrt(4 * M_PI / 3 * (1 + 0.64 * 0.64)), 1e-3);
    EXPECT_LT(run.errors.at("pressure_l2"), 2e-3);
    EXPECT_LT(run.norms.at("velocity_l2"), 1e-4);
    EXPECT_TRUE(run.vortices.empty());
  }
}

TEST(ClosedForms, PrescribedDivergenceDrivesAPotentialFlow) {
  // u = ∇z has div u = -2z, and with no force p = -(2μ + α) z.
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + both_methods +
           Entries{"Problem/Viscosity=2", "Problem/Force=0; 0; 0", "Problem/Divergence=-2*z",
                   "Problem/Exact velocity=0; 0; 1", "Problem/Exact pressure=-5*z"})) {
    SCOPED_TRACE(name_of(run));
    EXPECT_LT(run.errors.at("velocity_l2"), 3e-4);
    EXPECT_LT(run.errors.at("pressure_l2"), 1e-2);
    EXPECT_LT(run.norms.at("divergence_l2"), 1e-2);
    EXPECT_TRUE(run.vortices.empty()) << "a source and a sink are no vortices";
  }
}

TEST(ClosedForms, ALineOfStagnationIsNoVortex) {
  for (const RunResult &run :
       run_on_first_mesh(unit_sphere + all_four_methods + Entries{"Problem/Force=-y*z; x*z; 0"})) {
    SCOPED_TRACE(name_of(run));
    ASSERT_EQ(run.vortices.size(), 2U);
    EXPECT_LT(norm(Point{run.vortices[0].position} - Point{0, 0, 1}), 3e-4);
    EXPECT_LT(norm(Point{run.vortices[1].position} - Point{0, 0, -1}), 3e-4);
  }
}

TEST(NoFriction, TorqueIsRemovedAndReported) {
  for (const char *solver : {"Solver/Type=multigrid", "Solver/Type=direct"})
    for (const RunResult &run : run_on_first_mesh(unit_sphere + all_four_methods +
                                                  Entries{harmonic, solver, "Problem/Friction=0",
                                                          "Discretization/Degree=2",
                                                          "Problem/Force=5*wx - y; 5*wy + x; 5*wz",
                                                          "Problem/Exact stream function=x*y*z"})) {
      SCOPED_TRACE(name_of(run) + ", " + solver);
      EXPECT_NEAR(*run.removed_force_l2, std::sqrt(8 * M_PI / 3), 1e-3);
      EXPECT_LT(run.errors.at("velocity_l2"), 1e-2);
      EXPECT_THAT(run.warnings, testing::Contains(HasSubstr("removed")));
    }
}

TEST(NoFriction, OnlyTheSymmetriesOfEachPieceAreFree) {
  // An ellipsoid has no rigid motion, and the spheroid beside it has one, about x.
  const std::string ellipsoid = "x^2 + y^2/0.64 + z^2/1.44 - 1";
  const Entries common = {"Problem/Friction=0", "Problem/Force=0; -z; y"};
  const RunResult alone = run_on_first_mesh(common + Entries{"Surface/Level set=" + ellipsoid})[0];
  EXPECT_EQ(*alone.removed_force_l2, 0);
  EXPECT_TRUE(alone.warnings.empty());

  const RunResult both =
      run_on_first_mesh(common + Entries{"Surface/Level set=min(" + ellipsoid +
                                         ", (x - 3)^2/1.44 + y^2 + z^2 - 1)"})[0];
  EXPECT_GT(*both.removed_force_l2, 3);
  EXPECT_NEAR(both.norms.at("velocity_l2") / alone.norms.at("velocity_l2"), 1, 1e-3);
}

TEST(NoFriction, ErrorsLeaveOutTheRigidMotionsOfAnExactSolution) {
  const std::vector<RunResult> runs =
      run_on_first_mesh(unit_sphere + both_formulations +
                        Entries{"Problem/Friction=0", "Problem/Exact stream function=exp(x)*y",
                                "Problem/Exact pressure=x*z", "Discretization/Refinements=0, 1"});
  for (const RunResult &run : {runs[1], runs[3]}) {
    EXPECT_GT(run.orders.at("velocity_l2"), 3.7) << name_of(run);
    EXPECT_GT(run.orders.at("velocity_h1"), 2.7) << name_of(run);
  }
}

TEST(NoFriction, ANearlyFreeRotationLeavesTheRestOfTheFlowAlone) {
  // The force drives a rotation 1/α, the harmonic w, and the pressure z.
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{harmonic, "Problem/Friction=1e-7", "Problem/Exact pressure=z",
                            "Problem/Force=5*wx - y; 5*wy + x; 5*wz + 1"})[0];
  EXPECT_NEAR(run.norms.at("velocity_l2") / std::sqrt(8 * M_PI / 3), 1e7, 100);
  EXPECT_LT(run.errors.at("pressure_l2"), 1e-2);
  EXPECT_NEAR(run.power.at("viscous"), 5 * harmonic_norm * harmonic_norm, 1e-3);
  EXPECT_TRUE(run.warnings.empty());
}

TEST(NoFriction, FrictionBelowTheDiscretizationErrorIsNotSilent) {
  const Entries spin = unit_sphere + Entries{"Discretization/Degree=2", "Problem/Force=-y; x; 0"};
  for (const RunResult &run :
       run_on_first_mesh(spin + both_formulations + Entries{"Problem/Friction=1e-3"})) {
    EXPECT_NEAR(run.norms.at("velocity_l2") / std::sqrt(8 * M_PI / 3), 1e3, 2);
    EXPECT_TRUE(run.warnings.empty());
  }
  EXPECT_THAT(run_on_first_mesh(spin + Entries{"Problem/Friction=1e-7",
                                               "Discretization/Formulation=stream function"})[0]
                  .warnings,
              testing::Contains(HasSubstr("friction is too small")));
}

} // namespace

} // namespace surflow
