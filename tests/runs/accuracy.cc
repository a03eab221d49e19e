// Right values come from series in Legendre polynomials, as tests/accuracy/problems.py has them.

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

#include <cmath>

namespace surflow {

namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

/// A unit force along x, spread over the width w around the pole.
Entries point_force(double width) {
  return unit_sphere +
         Entries{concat("Definitions=w = ", width),
                 "Problem/Force=exp(-(x^2 + y^2 + (z - 1)^2)/(2*w^2))/(2*pi*w^2); 0; 0"};
}

/// The run is silent, and its error bar holds.
void expect_velocity_norm(const RunResult &run, double exact, double accuracy = 1e-3) {
  SCOPED_TRACE(name_of(run));
  EXPECT_THAT(run.warnings, IsEmpty());
  EXPECT_TRUE(run.accuracy.value().reached);
  EXPECT_NEAR(run.norms.at("velocity_l2"), exact, run.estimate.at("velocity_l2"));
  EXPECT_LE(run.estimate.at("velocity_l2"), 1.01 * accuracy * exact);
}

TEST(Estimate, LiesNearTheTrueErrorOnAResolvedMesh) {
  for (const RunResult &run :
       run_entries(paper_solution + all_four_methods +
                   Entries{"Surface/Level set=x^2 + (y - 0.2*x)^2/0.64 + z^2/1.44 - 1",
                           "Discretization/Degree=2", "Discretization/Mesh size=0.2",
                           "Output/Estimate error=true"}))
    for (const auto &[name, estimate] : run.estimate) {
      EXPECT_GT(estimate, 0.5 * run.errors.at(name)) << name_of(run) << ", " << name;
      EXPECT_LT(estimate, 5 * run.errors.at(name)) << name_of(run) << ", " << name;
    }
}

TEST(Estimate, ShowsTheErrorOfALooseSolver) {
  const RunResult run = run_entries(unit_sphere + paper_solution +
                                    Entries{"Discretization/Mesh size=0.2", "Solver/Tolerance=0.1",
                                            "Output/Estimate error=true"})[0];
  EXPECT_NEAR(run.estimate.at("velocity_l2") / run.errors.at("velocity_l2"), 1.5, 0.1);
}

TEST(Estimate, ACoarseMeshGetsAWarning) {
  const RunResult run = run_entries(
      point_force(0.05) + Entries{"Discretization/Mesh size=0.4", "Discretization/Degree=2"})[0];
  EXPECT_THAT(run.warnings, Contains(HasSubstr("error is about")));
}

TEST(Estimate, IsLargeIfNoQuadraturePointSeesTheForce) {
  for (const RunResult &run :
       run_entries(point_force(0.0005) + all_four_methods +
                   Entries{"Discretization/Mesh size=0.3", "Discretization/Degree=2"})) {
    SCOPED_TRACE(name_of(run));
    EXPECT_GT(run.estimate.at("velocity_l2"), 0.5 * std::abs(run.norms.at("velocity_l2") - 0.399));
    EXPECT_THAT(run.warnings, Contains(HasSubstr("too coarse")));
    EXPECT_THAT(run.vortices, IsEmpty());
  }
}

TEST(Estimate, IsLeftOutWhereTheErrorIsKnownOrNotWanted) {
  const Entries fixed = unit_sphere + Entries{"Discretization/Accuracy=none"};
  EXPECT_THAT(run_entries(fixed + paper_solution)[0].estimate, IsEmpty());
  const Entries driven = fixed + Entries{"Problem/Force=-y; x; 0"};
  EXPECT_EQ(run_entries(driven)[0].estimate.size(), 2U);
  EXPECT_THAT(run_entries(driven + Entries{"Output/Estimate error=no"})[0].estimate, IsEmpty());
}

TEST(Accuracy, FindsANarrowForce) {
  for (const RunResult &run : run_entries(point_force(0.002) + both_formulations)) {
    expect_velocity_norm(run, 0.3989319026);
    EXPECT_EQ(run.vortices.size(), 2U);
    EXPECT_EQ(run.accuracy.value().cycles, 1U);
  }
}

TEST(Accuracy, FindsANarrowForceBesideALargerOne) {
  // The rotation, whose norm is 10 √(8π/3), is orthogonal to the flow of the patch.
  const RunResult run =
      run_entries(unit_sphere + Entries{"Discretization/Accuracy=1e-5",
                                        "Problem/Force=-10*y + 20*(nz > cos(0.02)); 10*x; 0"})[0];
  const double of_patch = std::pow(run.norms.at("velocity_l2"), 2) - 800 * M_PI / 3;
  EXPECT_NEAR(of_patch, std::pow(20 * 0.00050106, 2), 5e-5);
}

TEST(Accuracy, ResolvesAForceWithAJump) {
  for (const RunResult &run : run_entries(unit_sphere + both_formulations +
                                          Entries{"Problem/Force=if(z > cos(0.05), 1, 0); 0; 0"}))
    expect_velocity_norm(run, 0.00312475);
}

TEST(Accuracy, WorksInSiUnits) {
  expect_velocity_norm(
      run_entries(
          {"Definitions=R = 10e-6; w = 50e-9", "Surface/Level set=x^2 + y^2 + z^2 - R^2",
           "Problem/Viscosity=1e-9", "Problem/Friction=1e-3/R",
           "Problem/Force=1e-12*exp(-(x^2 + y^2 + (z - R)^2)/(2*w^2))/(2*pi*w^2); 0; 0"})[0],
      6.754596702e-10);
}

TEST(Accuracy, ReachesSixDigitsOnFewUnknowns) {
  for (const auto &[degree, most_unknowns] : {std::pair{"3", 300'000U}, {"automatic", 100'000U}}) {
    const RunResult run = run_entries(
        point_force(0.01) + Entries{"Discretization/Accuracy=1e-6", "Output/Probes=0; 0; 3",
                                    std::string("Discretization/Degree=") + degree})[0];
    expect_velocity_norm(run, 0.3987469898, 1e-6);
    EXPECT_LT(run.unknowns, most_unknowns);
    EXPECT_NEAR(run.probes.at(0).velocity[0], 0.7544503905, 1e-5);
    EXPECT_NEAR(run.norms.at("velocity_max"), 0.7544503905, 1e-5);
  }
}

TEST(Accuracy, UnderStrongFriction) {
  // From 1e6 on, α ‖u‖ changes by 1e-5 only.
  for (const double friction : {1e6, 1e13})
    for (const RunResult &run :
         run_entries(unit_sphere + both_formulations +
                     Entries{concat("Problem/Friction=", friction),
                             "Problem/Force=exp(-(x^2 + y^2 + (z - 1)^2)/0.08); 0; 0"})) {
      expect_velocity_norm(run, 0.2455955217 / friction);
      EXPECT_EQ(run.vortices.size(), 2U);
      EXPECT_LE(run.solver->iterations, 20U);
    }
}

TEST(Accuracy, AGradientForceDoesNotPolluteTheVelocity) {
  // u = z (-y, x, 0) / 3 for any A, and p = A xyz.
  for (const RunResult &run : run_entries(
           unit_sphere + both_formulations +
           Entries{"Definitions=A = 1000", "Problem/Force=A*y*z - y*z; A*x*z + x*z; A*x*y"})) {
    expect_velocity_norm(run, std::sqrt(8 * M_PI / 15) / 3);
    EXPECT_NEAR(run.norms.at("pressure_l2"), 1000 * std::sqrt(4 * M_PI / 105), 0.1);
    EXPECT_LT(run.unknowns, 250'000U);
  }
}

TEST(Accuracy, AGradientDrivesNoRotationUnderWeakFriction) {
  // u = z (-y, x, 0) / (2 + α) for any A.
  const RunResult run =
      run_entries(unit_sphere + Entries{"Definitions=A = 30", "Problem/Friction=1e-3",
                                        "Problem/Force=A*z - y*z; 2*A*cos(2*y) + x*z; A*x"})[0];
  expect_velocity_norm(run, std::sqrt(8 * M_PI / 15) / 2.001);
}

TEST(Accuracy, ANarrowBandIsNoPole) {
  // The band's torque, 2π (1 - 0.3²) 0.002, turns the sphere against the friction.
  const RunResult run =
      run_entries(unit_sphere + Entries{"Definitions=g = abs(z - 0.3) < 0.001",
                                        "Problem/Force=-y*(z + 300*g); x*(z + 300*g); 0",
                                        "Discretization/Accuracy=1e-2",
                                        "Output/Integrals=spin = x*uy - y*ux"})[0];
  EXPECT_NEAR(run.integrals.at("spin") / (300 * 2 * M_PI * 0.91 * 0.002), 1, 0.01);
}

TEST(Accuracy, AForceThatIsNearlyAllTorque) {
  const RunResult run =
      run_entries(unit_sphere + Entries{"Problem/Friction=0",
                                        "Problem/Force=-y*(1 + 1e-4*z); x*(1 + 1e-4*z); 0"})[0];
  EXPECT_NEAR(run.norms.at("velocity_l2") / (1e-4 * std::sqrt(8 * M_PI / 15) / 2), 1, 1e-3);
  EXPECT_THAT(run.warnings, testing::ElementsAre(HasSubstr("torque")));
}

TEST(Accuracy, TheErrorBarHoldsForAFastRotation) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Problem/Friction=1e-6", "Discretization/Formulation=stream function",
                            "Problem/Force=-y*(z + 1e-3); x*(z + 1e-3); 0"})[0];
  expect_velocity_norm(run, std::sqrt(1e6 * 8 * M_PI / 3 + 2 * M_PI / 15));
}

TEST(Accuracy, APressureOfZeroUnderStrongFrictionNeedsNoRefinement) {
  const RunResult run =
      run_entries(unit_sphere + Entries{"Problem/Friction=1e9", "Problem/Force=-y*z; x*z; 0"})[0];
  expect_velocity_norm(run, 1e-9 * std::sqrt(8 * M_PI / 15));
  EXPECT_EQ(run.accuracy.value().cycles, 1U);
}

TEST(Accuracy, APureGradientNeedsNoRefinement) {
  for (const RunResult &run :
       run_entries(unit_sphere + both_formulations + Entries{"Problem/Force=1; 0; 0"})) {
    EXPECT_THAT(run.warnings, testing::ElementsAre(HasSubstr("is a gradient")));
    EXPECT_EQ(run.accuracy.value().cycles, 1U);
    EXPECT_NEAR(run.norms.at("pressure_l2"), std::sqrt(4 * M_PI / 3), 1e-4);
  }
}

TEST(Accuracy, AWeakFlowBesideAGradientIsNotTakenForRest) {
  // One force has a curl, and the other has it only in a jump.
  const RunResult twist =
      run_entries(unit_sphere +
                  Entries{"Problem/Force=1 - 1e-5*y*z; 1e-5*x*z; 0", "Discretization/Degree=5"})[0];
  expect_velocity_norm(twist, 1e-5 * std::sqrt(8 * M_PI / 15) / 3);
  const RunResult disc =
      run_entries(unit_sphere + Entries{"Problem/Force=1 + 0.01*(z > cos(0.1)); 0; 0"})[0];
  EXPECT_THAT(disc.warnings, IsEmpty());
  EXPECT_NEAR(disc.norms.at("velocity_l2") / (0.01 * 0.01241803), 1, 1e-3);
}

TEST(Accuracy, ADefaultThatIsOutOfReachIsAWarningWithThePlace) {
  const RunResult run = run_entries(point_force(0.002) + Entries{"Solver/Memory limit=0.155"})[0];
  EXPECT_FALSE(run.accuracy.value().reached);
  EXPECT_GT(run.estimate.at("velocity_l2"),
            0.5 * std::abs(run.norms.at("velocity_l2") - 0.3989319026));
  EXPECT_THAT(run.warnings, Contains(testing::AllOf(HasSubstr("memory"), HasSubstr("near ("))));
}

TEST(Accuracy, ARequestThatIsOutOfReachIsAnError) {
  EXPECT_THROW(run_entries(point_force(0.1) + Entries{"Solver/Memory limit=0.16",
                                                      "Discretization/Accuracy=1e-9",
                                                      "Discretization/Degree=3"}),
               ComputationError);
}

TEST(Accuracy, AForceThatIsNotIntegrableIsRefused) {
  for (const char *force : {"1/(x^2 + y^2 + (z - 1)^2)", "1/abs(z - 0.3)", "1/(z - 0.1)^2"})
    EXPECT_THAT(
        [&] { run_entries(unit_sphere + Entries{concat("Problem/Force=", force, "; 0; 0")}); },
        testing::ThrowsMessage<InputError>(HasSubstr("not integrable")));
  const RunResult run =
      run_entries(unit_sphere + Entries{"Problem/Force=(x^2 + y^2 + (z - 1)^2)^-0.5; 0; 0"})[0];
  // This profile has g_l = 1, so ‖u‖² = Σ 8π / ((l(l + 1))² (2l + 1)).
  double square = 0;
  for (double l = 1; l < 1e4; ++l)
    square += 8 * M_PI / (std::pow(l * (l + 1), 2) * (2 * l + 1));
  expect_velocity_norm(run, std::sqrt(square));
}

TEST(Accuracy, NoForceGetsAWarning) {
  const RunResult run =
      run_entries(unit_sphere + Entries{"Problem/Force=if(z > 2, 1, 0); 0; 0"})[0];
  EXPECT_EQ(run.norms.at("velocity_l2"), 0);
  EXPECT_THAT(run.warnings, testing::ElementsAre(HasSubstr("force is zero")));
}

TEST(Accuracy, FindsWeakVorticesAndLeavesOutDegenerateZeros) {
  // The paper's flow has two cusps and six centres, four of them close beside saddles. The twist
  // has two and a line.
  for (const auto &[psi, n_vortices] : {std::pair("x^2*y - 5*z^3", 6U), {"z^2", 2U}})
    for (const RunResult &run : run_entries(
             unit_sphere + both_formulations +
             Entries{concat("Problem/Exact stream function=", psi), "Problem/Exact pressure=x"}))
      EXPECT_EQ(run.vortices.size(), n_vortices) << psi << ", " << name_of(run);
}

TEST(Accuracy, RefinesCubesWithoutSlowingTheSolver) {
  // Cubes that the surface barely cuts stay large here, beside smaller ones.
  const RunResult run =
      run_entries(unit_sphere +
                  Entries{"Problem/Force=y*z + exp(3*x); x*z; 0", "Discretization/Method=TraceFEM",
                          "Discretization/Formulation=stream function",
                          "Discretization/Mesh size=0.3", "Discretization/Accuracy=1.5e-4"})[0];
  EXPECT_GE(run.accuracy.value().cycles, 2U);
  EXPECT_LE(run.solver->iterations, 20U);
}

TEST(Ranks, RefinementReachesTheAccuracy) {
  for (const RunResult &run : run_entries(point_force(0.01) + both_formulations))
    expect_velocity_norm(run, 0.3987469898);
}

} // namespace

} // namespace surflow
