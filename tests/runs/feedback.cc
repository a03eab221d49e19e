// Materials and forces that depend on the flow.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

const Entries channel = {"Surface/Level set=z",          "Boundary walls/Cut=abs(y) - 1",
                         "Boundary ends/Cut=abs(x) - 1", "Problem/Friction=0",
                         "Problem/Force=1; 0; 0",        "Output/Probes=0; 0; 0"};

// The stress is μ u' = -y. With μ = k |u'|^(n - 1), that gives u = (1 - |y|^p)/(p k^(1/n)) for
// p = 1 + 1/n.
TEST(Feedback, APowerLawHasItsChannelFlow) {
  for (const RunResult &run : run_entries(
           channel +
           Entries{"Definitions=n = 1; k = 1; p = 1 + 1/n; u = (1 - abs(y)^p)/(p*k^(1/n))",
                   "Sweep=n: 0.3, 0.5, 1.5; k: 1, 1e-3", "Problem/Viscosity=k*shear_rate^(n - 1)",
                   "Boundary ends/Velocity=u; 0; 0", "Problem/Exact velocity=u; 0; 0"})) {
    SCOPED_TRACE(testing::Message()
                 << "n = " << run.sweep.at("n") << ", k = " << run.sweep.at("k"));
    EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2"));
    EXPECT_NEAR(run.power.at("viscous") / (run.power.at("force") + run.power.at("boundaries")), 1,
                1e-2);
  }
}

// The flow z (-y, x, 0) has the shear rate 1 - z², and the stress μ (1 - z²) sym(2 e_z e_φ).
TEST(Ranks, AShearThinningFilmHasItsFlowAndEstimate) {
  for (const RunResult &run : run_entries(
           unit_sphere + both_methods +
           Entries{"Definitions=s = 1 - z^2; a = z + 4*z/(1 + 5*s) - 10*z*s/(1 + 5*s)^2",
                   "Problem/Viscosity=1/(1 + 5*shear_rate)", "Problem/Force=-y*a; x*a; 0",
                   "Problem/Exact velocity=-y*z; x*z; 0", "Output/Integrals=rate = shear_rate"})) {
    EXPECT_LT(run.errors.at("velocity_l2"), run.estimate.at("velocity_l2")) << name_of(run);
    EXPECT_LT(run.estimate.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2")) << name_of(run);
    EXPECT_NEAR(run.power.at("force"), run.power.at("viscous") + run.power.at("friction"), 1e-3);
    EXPECT_NEAR(run.integrals.at("rate"), 8 * M_PI / 3, 0.02);
  }
}

// Viscosity does not resist a rotation, so the drag alone sets its speed.
TEST(Feedback, ADragHoldsTheRigidMotions) {
  const Entries rotation =
      unit_sphere + both_formulations +
      Entries{"Definitions=speed = sqrt(ux^2 + uy^2 + uz^2); f = 9*sqrt(x^2 + y^2)",
              "Problem/Exact velocity=-3*y; 3*x; 0"};
  for (const Entries &drag :
       {Entries{"Problem/Friction=speed", "Problem/Force=-y*f; x*f; 0"},
        Entries{"Problem/Friction=0", "Problem/Force=-y*f - speed*ux; x*f - speed*uy; -speed*uz"},
        Entries{"Problem/Friction=0", "Problem/Force=1e4*(-3*y - ux); 1e4*(3*x - uy); -1e4*uz"}})
    for (const RunResult &run : run_entries(rotation + drag)) {
      EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2")) << drag.back();
      EXPECT_THAT(run.warnings, testing::IsEmpty());
    }
}

const std::string spin = "Output/Integrals=spin = x*uy - y*ux";

// The drag's torque must vanish: ∫ |u| u · v = 0 for u = ((5z² - 1)/5 + ω) v and v = (-y, x, 0).
TEST(Feedback, AWeakDragStillSetsTheRotation) {
  const auto torque = [](double omega) {
    double sum = 0;
    for (unsigned i = 0; i < 2000; ++i) {
      const double z = (i + 0.5) / 2000;
      sum += (z * z - 0.2 + omega) * std::abs(z * z - 0.2 + omega) * std::pow(1 - z * z, 1.5);
    }
    return sum;
  };
  double omega = 0;
  for (unsigned n = 0; n < 30; ++n)
    omega -= 1e-6 * torque(omega) / (torque(omega + 1e-6) - torque(omega));
  const RunResult run =
      run_entries(unit_sphere + Entries{"Problem/Friction=1e-8*sqrt(ux^2 + uy^2 + uz^2)",
                                        "Problem/Force=-y*(5*z^2 - 1); x*(5*z^2 - 1); 0", spin})[0];
  EXPECT_NEAR(run.integrals.at("spin"), 8 * M_PI / 3 * omega, 2e-3);
}

TEST(Ranks, OnlyTheMotionsThatNoForceResistsAreFree) {
  const Entries free = unit_sphere + both_formulations + Entries{"Problem/Friction=0", spin};
  for (const auto &[entries, expected] : std::vector<std::pair<Entries, double>>{
           {{"Definitions=a = z + 1 - integral(x*uy - y*ux)", "Problem/Force=-y*a; x*a; 0"}, 1},
           {{"Problem/Force=-y*z; x*z; -uz"}, 0},
           {{"Problem/Force=-y*z - 1e-4*(ux + y); x*z - 1e-4*(uy - x); -1e-4*uz"}, 8 * M_PI / 3},
           {{"Problem/Density=1", "Problem/Frame rotation=2; 0; 0", "Problem/Force=z; 0; -x"},
            -4 * M_PI / 3}})
    for (const RunResult &run : run_entries(free + entries)) {
      EXPECT_NEAR(run.integrals.at("spin"), expected, 3e-3)
          << name_of(run) << ", " << entries.back();
      EXPECT_THAT(run.warnings, testing::IsEmpty());
    }
  EXPECT_THAT(run_entries(free + Entries{"Problem/Force=-y; x; -uz + x*z"})[0].warnings,
              testing::Contains(testing::HasSubstr("nothing balances")));
}

// The force t |v| v drives √t v, for v = (-y, x, 0).
TEST(Feedback, AQuadraticDragFollowsATorqueFromRestAndBack) {
  const Entries drag =
      unit_sphere + Entries{"Definitions=r = sqrt(x^2 + y^2)*t*(t < 1)",
                            "Problem/Friction=sqrt(ux^2 + uy^2 + uz^2)",
                            "Problem/Force=-y*r; x*r; 0", "Discretization/Mesh size=0.5", spin};
  EXPECT_NEAR(run_on_first_mesh(drag + Entries{"Time/End=0.81"})[0].integrals.at("spin"),
              2.4 * M_PI, 7e-3);
  EXPECT_NEAR(
      run_on_first_mesh(drag + Entries{"Time/End=1.5", "Time/Step=0.3"})[0].integrals.at("spin"), 0,
      1e-6);
}

// The flow a z (-y, x, 0) has μ = a² (1 - z²)², and needs the force 8 a³ z (1 - z²)² (-y, x, 0).
TEST(Feedback, ASteepPowerLawIsFoundWithoutFriction) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Definitions=f = 8*z*(1 - z^2)^2", "Problem/Viscosity=shear_rate^2",
                            "Problem/Friction=0", "Problem/Force=-y*f; x*f; 0",
                            "Problem/Exact velocity=-y*z; x*z; 0"})[0];
  EXPECT_LT(run.errors.at("velocity_l2"), 1e-3 * run.norms.at("velocity_l2"));
}

// In a simple shear at the rate 1, the stress is 1 + (1 - e⁻³) all over the area 4.
TEST(Feedback, PapanastasiousLawHasItsShearStress) {
  const RunResult run = run_on_first_mesh(
      channel + Entries{"Problem/Force=0", "Problem/Viscosity=1 - expm1(-3*shear_rate)/shear_rate",
                        "Boundary walls/Velocity=y; 0; 0", "Boundary ends/Velocity=y; 0; 0"})[0];
  EXPECT_NEAR(run.power.at("boundaries"), 4 * (2 - std::exp(-3)), 1e-5);
}

TEST(Feedback, ARimMayResistTheFlow) {
  const RunResult run = run_entries(
      {"Surface/Level set=z", "Boundary edge/Cut=x^2 + y^2 - 1", "Boundary edge/Type=traction",
       "Boundary edge/Traction=-2*ux; -2*uy; 0", "Problem/Friction=0", "Problem/Force=-y; x; 0",
       "Definitions=a = 3/8 - (x^2 + y^2)/4", "Problem/Exact velocity=-y*a; x*a; 0",
       "Problem/Initial velocity=-y; x; 0"})[0];
  EXPECT_LT(run.errors.at("velocity_l2"), 1e-4);
}

TEST(Feedback, HasTheOptimalOrders) {
  const Entries common =
      paper_solution + Entries{"Surface/Level set=x^2 + y^2/2 + z^2 - 1",
                               "Problem/Friction=1 + 0.1*(ux^2 + uy^2 + uz^2)",
                               "Discretization/Degree=2", "Discretization/Refinements=0, 1"};
  for (const Entries &problem :
       {Entries{"Discretization/Formulation=stream function", "Problem/Density=0.1"},
        both_methods + Entries{"Problem/Viscosity=(1 + 0.1*shear_rate^2)^-0.3",
                               "Problem/Torque density=0.1*ux"}})
    for (const RunResult &run : run_entries(common + problem))
      if (run.refinements == 1) {
        EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
        EXPECT_GT(run.orders.at("pressure_l2"), 1.8) << name_of(run);
      }
}

// With μ = |u'|^(-1/2) and the force t, the flow is t² times that of the force 1.
TEST(Feedback, APowerLawFollowsAForceThatStartsFromZero) {
  const RunResult run = run_on_first_mesh(
      channel + Entries{"Problem/Viscosity=shear_rate^-0.5", "Problem/Force=t; 0; 0", "Time/End=2",
                        "Boundary ends/Velocity=t^2*(1 - abs(y)^3)/3; 0; 0"})[0];
  EXPECT_NEAR(run.probes[0].velocity[0], 4.0 / 3, 1e-3);
}

TEST(Feedback, ASourceMayUseTheFlow) {
  const RunResult run =
      run_on_first_mesh(unit_sphere + Entries{"Problem/Force=-3*y*z; 3*x*z; 0",
                                              "Species c/Source=shear_rate + x*uy - y*ux",
                                              "Time/End=2", "Output/Probes=0.8; 0; 0.6"})[0];
  EXPECT_NEAR(run.probes[0].species.at("c"), 2 * 0.64 * 1.6, 0.01);
}

TEST(Feedback, IsRefusedWhereItHasNoMeaning) {
  for (const auto &[entries, entry] : std::vector<std::pair<Entries, std::string>>{
           {both_formulations + Entries{"Problem/Friction=1 + shear_rate"}, "Problem/Friction"},
           {{"Problem/Exact velocity=ux; 0; 0"}, "Problem/Exact velocity"},
           {{"Problem/Force=grad_x(shear_rate); 0; 0"}, "second derivatives"},
           {{"Boundary lid/Cut=z", "Boundary lid/Velocity=uy; 0; 0"}, "Boundary lid/Velocity"}})
    EXPECT_THAT([&given = entries] { run_entries(unit_sphere + given); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(entry)));
}

TEST(Feedback, TheUsersNamesGoFirst) {
  const RunResult run =
      run_on_first_mesh(unit_sphere + Entries{"Definitions=ux = -y; shear_rate = x",
                                              "Problem/Force=ux; shear_rate; 0"})[0];
  EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(8 * M_PI / 3), 1e-3);
}

} // namespace

} // namespace surflow
