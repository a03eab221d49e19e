// Surfaces with rims: orders, closed forms, reference values and refusals.

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Entries plane = {"Surface/Level set=z"};
const Entries disc = plane + Entries{"Boundary edge/Cut=x^2 + y^2 - 1"};
const Entries no_friction = {"Problem/Friction=0"};
const Entries channel = plane + no_friction +
                        Entries{"Boundary in/Cut=-x", "Boundary in/Velocity=1 - 4*y^2; 0; 0",
                                "Boundary out/Cut=x - 3", "Boundary walls/Cut=abs(y) - 0.5"};
const Entries cavity = plane + no_friction +
                       Entries{"Boundary lid/Cut=y - 1", "Boundary lid/Velocity=1; 0; 0",
                               "Boundary walls/Cut=max(abs(x - 0.5) - 0.5, -y)"};

std::string refusal(const Entries &entries) {
  try {
    run_entries(entries);
  } catch (const InputError &error) {
    return error.what();
  }
  return "nothing was refused";
}

TEST(Rims, EachConditionHasTheOptimalOrders) {
  const Entries problem{"Surface/Level set=x^2 + y^2/1.7 + z^2 - 1",
                        "Boundary a/Cut=z + 0.3*x^2 - 0.4",
                        "Problem/Exact stream function=x^2*y - 5*z^3 + sin(x)",
                        "Problem/Exact pressure=x^3 + x*y*z",
                        "Discretization/Degree=2, 3, 4",
                        "Discretization/Mesh size=0.4",
                        "Discretization/Refinements=1, 2"};
  for (const std::string type : {"velocity", "slip", "traction"})
    for (const RunResult &run : run_entries(problem + Entries{"Boundary a/Type=" + type})) {
      SCOPED_TRACE(type + ", " + name_of(run));
      EXPECT_LT(run.solver->iterations, 30U);
      if (run.refinements == 1)
        continue;
      EXPECT_GT(run.orders.at("velocity_l2"), run.degree + 0.85);
      EXPECT_GT(run.orders.at("velocity_h1"), run.degree - 0.15);
      EXPECT_GT(run.orders.at("pressure_l2"), run.degree - 0.15);
    }
}

TEST(Rims, AllConditionsMeetInCornersOnAVaryingCompressibleFilm) {
  const std::vector<RunResult> runs = run_entries(
      unit_sphere + Entries{"Boundary a/Cut=z - 0.5", "Boundary b/Cut=x - 0.4",
                            "Boundary b/Type=slip", "Boundary c/Cut=y - 0.6",
                            "Boundary c/Type=traction", "Problem/Exact velocity=x*y; z^2; sin(x)",
                            "Problem/Viscosity=2 + y", "Problem/Dilational viscosity=3 + x^2",
                            "Problem/Tension=2 + z", "Discretization/Refinements=1, 2",
                            "Discretization/Mesh size=0.4"});
  EXPECT_GT(runs[1].orders.at("velocity_l2"), 3.8);
  EXPECT_GT(runs[1].orders.at("pressure_l2"), 2.8);
}

TEST(Rims, TheDirectSolverAgreesInBothForms) {
  const Entries problem =
      unit_sphere + Entries{"Boundary a/Cut=z - 0.5",      "Boundary a/Velocity=1; x; 0",
                            "Boundary b/Cut=-z - 0.6",     "Boundary b/Type=traction",
                            "Boundary b/Traction=y; 0; 1", "Discretization/Mesh size=0.5"};
  for (const std::string name : {"improved", "paper"}) {
    const Entries form = problem + Entries{"Discretization/Weak form=" + name};
    const RunResult direct = run_on_first_mesh(form + Entries{"Solver/Type=direct"})[0];
    const RunResult iterated = run_on_first_mesh(form)[0];
    EXPECT_NEAR(direct.norms.at("velocity_l2"), iterated.norms.at("velocity_l2"), 1e-8);
    EXPECT_NEAR(direct.boundaries.at("a").force[0], iterated.boundaries.at("a").force[0], 1e-7);
    EXPECT_NEAR(direct.boundaries.at("a").flux, -direct.boundaries.at("b").flux, 1e-5);
  }
}

const Entries couette = unit_sphere + no_friction +
                        Entries{"Boundary upper/Cut=z - 0.8", "Boundary upper/Velocity=-y; x; 0",
                                "Boundary lower/Cut=-z - 0.5"};

/// -2π μ B for Ω = A + B (z/(1 - z²) + atanh z)/2.
double couette_torque() {
  const auto shape = [](double z) { return (z / (1 - z * z) + std::atanh(z)) / 2; };
  return -M_PI / (shape(0.8) - shape(-0.5));
}

TEST(Rims, CouetteFlowOnTheSphereHasItsTorque) {
  const RunResult run = run_entries(couette + Entries{"Discretization/Accuracy=1e-6"})[0];
  EXPECT_EQ(run.surface.rims, 2U);
  EXPECT_NEAR(run.boundaries.at("upper").torque[2], couette_torque(), 1e-9);
  EXPECT_NEAR(run.boundaries.at("lower").torque[2], -couette_torque(), 1e-9);
  EXPECT_NEAR(run.boundaries.at("upper").length, 2 * M_PI * 0.6, 1e-9);
  EXPECT_NEAR(run.power.at("boundaries"), run.power.at("viscous"), 1e-6);
  EXPECT_THAT(run.vortices, IsEmpty());
}

TEST(Rims, TheTorqueConvergesAtTwiceTheOrder) {
  const std::vector<RunResult> runs =
      run_entries(couette + Entries{"Discretization/Degree=3", "Discretization/Mesh size=0.4",
                                    "Discretization/Refinements=1, 2"});
  std::vector<double> errors;
  for (const RunResult &run : runs) {
    const RunResult::Boundary &upper = run.boundaries.at("upper");
    errors.push_back(std::abs(upper.torque[2] - couette_torque()));
    EXPECT_LT(errors.back(), upper.estimate.at("torque"));
    EXPECT_GT(errors.back(), upper.estimate.at("torque") / 10);
  }
  EXPECT_GT(std::log2(errors[0] / errors[1]), 5.4);
}

TEST(Rims, ADiscInAFilmHasTheDragOfEvansAndSackmann) {
  for (const double epsilon : {0.1, 1.0, 5.0}) {
    const RunResult run = run_entries(
        plane + Entries{"Boundary disc/Cut=1 - x^2 - y^2", "Boundary disc/Velocity=1; 0; 0",
                        "Boundary far/Cut=x^2 + y^2 - 3000^2", "Problem/Viscosity=1",
                        concat("Problem/Friction=", epsilon * epsilon),
                        "Discretization/Accuracy=1e-4"})[0];
    const double drag = 4 * M_PI *
                        (epsilon * epsilon / 4 +
                         epsilon * std::cyl_bessel_k(1, epsilon) / std::cyl_bessel_k(0, epsilon));
    EXPECT_NEAR(run.boundaries.at("disc").force[0] / -drag, 1, 1e-4) << epsilon;
  }
}

void expect_benchmark(double drag, double lift, const RunResult &run) {
  EXPECT_NEAR(500 * drag / 5.57953523384, 1, 1e-5);
  EXPECT_NEAR(500 * lift / 0.010618948146, 1, 1e-3);
  EXPECT_NEAR((run.probes[0].pressure - run.probes[1].pressure) / 0.11752016697, 1, 1e-5);
}

TEST(Rims, TheFlowPastACylinderHasItsReferenceValues) {
  const RunResult run = run_example("past_cylinder.prm", {"Output/Write solution=false"})[0];
  expect_benchmark(run.boundaries.at("disc").force[0], run.boundaries.at("disc").force[1], run);
}

TEST(Rims, RollingTheSheetChangesNothing) {
  const RunResult run = run_example("past_cylinder_rolled.prm", {"Output/Write solution=false"})[0];
  // A rotation about the axis is the motion along the channel.
  expect_benchmark(run.boundaries.at("disc").torque[1] / 0.4, run.boundaries.at("disc").force[1],
                   run);
}

TEST(Rims, TheEstimateHoldsAtSingularCorners) {
  const Entries ell = plane + Entries{"Boundary outer/Cut=max(abs(x), abs(y)) - 1",
                                      "Boundary inner/Cut=min(x, y)", "Problem/Force=-y; x; 0"};
  for (const Entries &problem : {ell, cavity}) {
    const RunResult run = run_entries(problem)[0];
    const RunResult better = run_entries(
        problem + Entries{"Discretization/Degree=5", "Discretization/Accuracy=1e-4"})[0];
    EXPECT_TRUE(run.accuracy->reached);
    EXPECT_NEAR(run.norms.at("velocity_l2"), better.norms.at("velocity_l2"),
                run.estimate.at("velocity_l2"));
    EXPECT_NEAR(run.surface.area, std::round(run.surface.area), 1e-10);
  }
}

// The eddies in the corners are far below the error.
TEST(Rims, ALidThatSlidesHasItsVortexAndAWarning) {
  const RunResult run = run_entries(cavity)[0];
  ASSERT_EQ(run.vortices.size(), 1U);
  EXPECT_NEAR(run.vortices[0].position[1], 0.765, 5e-4);
  EXPECT_THAT(run.warnings, ElementsAre(HasSubstr("jumps at 2 points")));
}

TEST(Rims, ANarrowJetIsFound) {
  const RunResult run =
      run_entries(channel + Entries{"Boundary in/Velocity=exp(-((y - 0.123)/0.002)^2); 0; 0",
                                    "Boundary out/Type=traction"})[0];
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_NEAR(run.boundaries.at("out").flux / (0.002 * std::sqrt(M_PI)), 1, 1e-3);
}

TEST(Rims, ANarrowPullIsFound) {
  const RunResult run = run_entries(
      disc + Entries{"Boundary edge/Type=traction",
                     "Boundary edge/Traction=0; (x > 0)*exp(-((y - 0.1)/1e-4)^2)/1e-4; 0"})[0];
  EXPECT_TRUE(run.accuracy->reached);
  EXPECT_NEAR(run.boundaries.at("edge").force[1] / -std::sqrt(M_PI / 0.99), 1, 1e-3);
}

TEST(Rims, AJumpWithinOneFormulaGetsTheWarning) {
  const RunResult run =
      run_on_first_mesh(disc + Entries{"Boundary edge/Velocity=-y*(y > 0.3); x*(y > 0.3); 0"})[0];
  EXPECT_THAT(run.warnings, Contains(HasSubstr("jumps at 2 points")));
}

TEST(Rims, ALongChannelHasPoiseuillesPressureInFewIterations) {
  const RunResult run = run_entries(channel + Entries{"Boundary out/Cut=x - 100",
                                                      "Boundary out/Velocity=1 - 4*y^2; 0; 0",
                                                      "Output/Probes=0; 0; 0, 200; 0.2; 3"})[0];
  EXPECT_LT(run.solver->iterations, 50U);
  EXPECT_NEAR(run.probes[0].pressure, 200, 1e-6);
  EXPECT_NEAR(run.probes[1].position[0], 100, 1e-10);
  EXPECT_NEAR(run.probes[1].velocity[0], 0.84, 1e-7);
  EXPECT_NEAR(run.boundaries.at("walls").force[0], 400, 1e-6);
  EXPECT_THAT(run.warnings, IsEmpty());
}

TEST(Rims, AFreeEdgeLetsATensionShrinkTheFilm) {
  // σ = 0 asks for λ div u = -T, so u = -T x/2λ.
  const RunResult run = run_entries(disc + no_friction +
                                    Entries{"Boundary edge/Type=traction", "Problem/Tension=3",
                                            "Problem/Dilational viscosity=2"})[0];
  EXPECT_NEAR(run.boundaries.at("edge").flux, -1.5 * M_PI, 1e-6);
  EXPECT_NEAR(run.norms.at("pressure_l2"), 3 * std::sqrt(M_PI), 1e-6);
}

TEST(Rims, AnInflowCompressesASoftFilm) {
  const RunResult run =
      run_entries(disc + no_friction +
                  Entries{"Boundary edge/Velocity=-x; -y; 0", "Problem/Tension=1",
                          "Problem/Dilational viscosity=3", "Output/Probes=0; 0; 0"})[0];
  EXPECT_NEAR(run.probes[0].pressure, 6, 1e-6);
  // The power of σ = (T - p) P against u · ν = -1.
  EXPECT_NEAR(run.power.at("boundaries"), 5 * 2 * M_PI, 1e-6);
}

TEST(Rims, FreeMotionsAreThoseThatNoRimHolds) {
  const Entries swirl = disc + no_friction + Entries{"Problem/Force=-y; x; 0"};
  // The force is a rigid rotation, whose norm is √(π/2).
  const RunResult slipping = run_on_first_mesh(swirl + Entries{"Boundary edge/Type=slip"})[0];
  EXPECT_NEAR(slipping.removed_force_l2.value(), std::sqrt(M_PI / 2), 1e-6);
  EXPECT_THAT(slipping.warnings, Contains(HasSubstr("nothing balances")));
  EXPECT_EQ(run_on_first_mesh(swirl)[0].removed_force_l2, 0);

  // Under a little friction, a pull on the edge moves the whole disc at F/(α A).
  const RunResult pulled =
      run_entries(disc + Entries{"Boundary edge/Type=traction", "Boundary edge/Traction=1; 0; 0",
                                 "Problem/Friction=1e-7", "Output/Integrals=ux = ux"})[0];
  EXPECT_NEAR(pulled.integrals.at("ux") * 1e-7, 2 * M_PI, 1e-6);
}

TEST(Rims, InTimeEachConditionKeepsTheOrder) {
  const std::vector<RunResult> runs = run_on_first_mesh(
      unit_sphere + Entries{"Boundary a/Cut=z - 0.5", "Boundary b/Cut=-z - 0.7",
                            "Boundary b/Type=slip", "Boundary c/Cut=x - 0.95",
                            "Boundary c/Type=traction",
                            "Problem/Exact stream function=(x^2*y - z^3)*cos(3*t)",
                            "Problem/Exact pressure=x*y*t", "Problem/Density=1", "Time/End=0.3",
                            "Time/Tolerance=1e-5", "Discretization/Degree=2",
                            "Discretization/Mesh size=0.4", "Discretization/Refinements=0, 1"});
  EXPECT_GT(runs[1].orders.at("velocity_l2"), 2.7);
}

TEST(Rims, ASpeciesCrossesThemOnlyWithTheFlow) {
  // A plug flow shifts the species, and brings in the value that it has at x = 0.
  const RunResult run = run_on_first_mesh(
      channel + Entries{"Boundary in/Velocity=1; 0; 0", "Boundary out/Type=traction",
                        "Boundary walls/Type=slip", "Time/End=0.5",
                        "Species c/Initial value=2 + x^4/20", "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), 6 + std::pow(2.5, 5) / 100, 1e-4);

  const RunResult shut =
      run_on_first_mesh(disc + Entries{"Boundary edge/Velocity=-y; x; 0", "Time/End=0.5",
                                       "Species c/Initial value=1 + x", "Species c/Diffusivity=0.1",
                                       "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(shut.integrals.at("mass"), M_PI, 1e-8);
}

TEST(Rims, AnExactSpeciesGivesWhatCrossesThem) {
  const RunResult run = run_on_first_mesh(
      plane + Entries{"Boundary edge/Cut=x^2 + y^2 - 1", "Problem/Exact velocity=1; x; 0",
                      "Time/End=0.5", "Species c/Exact value=2 + sin(x - t)*y",
                      "Species c/Diffusivity=0.3"})[0];
  EXPECT_LT(run.errors.at("c_l2"), 1e-4);
}

TEST(Rims, AnOpenMeshRunsAndItsRimIsNamed) {
  const Entries cap = {"Surface/File=" SURFLOW_TEST_FILES "/open_cap.ply", "Problem/Force=-y; x; 0",
                       "Problem/Friction=0"};
  const RunResult run = run_entries(cap)[0];
  EXPECT_NEAR(run.surface.area, 2 * M_PI, 0.005);
  EXPECT_THAT(run.warnings, ElementsAre(AllOf(HasSubstr("'rim-1'"), HasSubstr("held at rest"))));
  // The rim takes all of the force's torque, ∫ (x² + y²).
  EXPECT_NEAR(run.boundaries.at("rim-1").torque[2], 4 * M_PI / 3, 0.005);

  const RunResult halves =
      run_entries(cap + Entries{"Boundary east/Where=x > 0", "Boundary rest/Type=slip"})[0];
  EXPECT_THAT(halves.warnings, IsEmpty());
  EXPECT_NEAR(halves.boundaries.at("east").length, M_PI, 0.005);
  EXPECT_NEAR(halves.boundaries.at("rest").torque[2], 0, 0.005);
}

TEST(Rims, BadInputIsRefused) {
  const std::string cap = "Surface/File=" SURFLOW_TEST_FILES "/open_cap.ply";
  const std::vector<std::pair<Entries, std::string>> cases{
      {unit_sphere + Entries{"Boundary a/Cut=z - 2"}, "Boundary a/Cut: This cut makes no rim"},
      {unit_sphere + Entries{"Boundary a/Cut=z - 1"}, "makes no rim"},
      {unit_sphere + Entries{"Boundary a/Cut=z + 2"}, "Boundary a/Cut: This cut leaves nothing"},
      {unit_sphere + Entries{"Boundary a/Cut=z > 0.5"}, "with a slope"},
      {unit_sphere + Entries{"Boundary a/Cut=z - nx"}, "only x, y and z"},
      {unit_sphere + Entries{"Boundary a/Type=slip"}, "Give this subsection a Cut"},
      {disc + Entries{"Boundary b/Cut=4 - x^2 - y^2"}, "Boundary b/Cut: This cut leaves nothing"},
      {disc + Entries{"Boundary b/Cut=0.25 - (x - 0.5)^2 - y^2"}, "let them cross"},
      {plane + Entries{"Boundary a/Cut=x"}, "Cut it to a bounded part"},
      {disc + Entries{"Boundary edge/Traction=1; 0; 0"}, "Type = traction takes one"},
      {disc + Entries{"Discretization/Method=TraceFEM"}, "needs Method = SFEM"},
      {{cap, "Discretization/Formulation=stream function"}, "Formulation = Taylor-Hood"},
      {{cap, "Boundary a/Where=z > 0.5"}, "claims no edge"},
      {{cap, "Boundary a/Where=x > 0", "Boundary b/Where=y > 0"}, "belongs to 'a' already"},
      {channel, "(in: -0.666667)"},
      {{"Surface/Level set=x^2 + y^2/2 - 1", "Boundary a/Cut=z^2 - 1", "Boundary a/Type=slip",
        "Problem/Friction=0", "Problem/Force=-y; x; 0"},
       "sliding within itself"},
      {{"Surface/Level set=x^2 + z^2 - 1", "Boundary a/Cut=0.5 - z + y^2",
        "Boundary a/Type=traction", "Problem/Friction=0"},
       "turning within itself"}};
  for (const auto &[entries, message] : cases)
    EXPECT_THAT(refusal(entries), HasSubstr(message));
}

TEST(Ranks, AgreeOnRims) {
  const Entries problem =
      cavity + Entries{"Boundary post/Cut=0.01 - (x - 0.4)^2 - (y - 0.5)^2",
                       "Boundary post/Type=slip", "Discretization/Accuracy=1e-2"};
  const RunResult all = run_entries(problem)[0];
  const RunResult alone = run_entries(problem, Communicator(MPI_COMM_SELF))[0];
  EXPECT_EQ(all.unknowns, alone.unknowns);
  EXPECT_NEAR(all.norms.at("velocity_l2"), alone.norms.at("velocity_l2"), 1e-9);
  EXPECT_NEAR(all.boundaries.at("post").force[0], alone.boundaries.at("post").force[0], 1e-7);
}

} // namespace
} // namespace surflow
