// Chemical potentials and Laplacians of species.

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

Entries cahn_hilliard(const std::string &width) {
  return {"Definitions=eps = " + width + "; m = (c^3 - c)/eps - eps*laplace(c)",
          "Species c/Chemical potential=m"};
}

// Mode l grows at D L (1 - 3c₀² - ε² L)/ε.
TEST(Ranks, PhasesSeparateAtTheirRates) {
  const std::string modes = "a1 = (c - 0.2)*z; a2 = (c - 0.2)*x*y; a3 = (c - 0.2)*x*y*z";
  const std::array<double, 3> squares{4 * M_PI / 3, 4 * M_PI / 15, 4 * M_PI / 105};
  for (const RunResult &run :
       run_on_first_mesh(unit_sphere + both_methods + cahn_hilliard("0.3") +
                         Entries{"Species c/Initial value=0.2 + 1e-5*(z + x*y + x*y*z)",
                                 "Species c/Diffusivity=0.1", "Time/End=1", "Time/Tolerance=1e-3",
                                 "Output/Integrals=mean = c/integral(1); " + modes})) {
    for (unsigned l = 1; l <= 3; ++l) {
      const double L = l * (l + 1);
      const double amplitude = run.integrals.at("a" + std::to_string(l)) / squares[l - 1];
      EXPECT_NEAR(std::log(amplitude / 1e-5), 0.1 * L * (0.88 - 0.09 * L) / 0.3, 1e-3)
          << name_of(run) << ", l = " << l;
    }
    EXPECT_NEAR(run.integrals.at("mean"), 0.2, 1e-9);
  }
}

// The values are those of a spectral method with 42 degrees of spherical harmonics.
TEST(Potentials, TwoPhasesWithInertiaHaveTheirReferenceValues) {
  const std::string energy =
      "eps/2*(grad_x(c)^2 + grad_y(c)^2 + grad_z(c)^2) + (c^2 - 1)^2/(4*eps)";
  for (const RunResult &run :
       run_entries(unit_sphere + both_formulations + cahn_hilliard("0.2") +
                   Entries{"Species c/Initial value=0.1 + 0.8*x*y + 0.5*z*(x + z) - 0.3*y",
                           "Species c/Diffusivity=0.02",
                           "Problem/Force=m*grad_x(c); m*grad_y(c); m*grad_z(c)",
                           "Problem/Density=1", "Problem/Viscosity=0.05", "Problem/Friction=0",
                           "Problem/Initial stream function=-0.5*z + x*z", "Time/End=4",
                           "Output/Integrals=energy = " + energy})) {
    EXPECT_NEAR(run.norms.at("velocity_l2") / 1.5393847, 1, 1e-4) << name_of(run);
    EXPECT_NEAR(run.integrals.at("energy") / 9.3418339, 1, 1e-4) << name_of(run);
  }
}

// A fixed step has no way out if a linear solve needs more iterations than this.
TEST(Potentials, MultigridNeedsFewIterationsOnAnyMeshAndStep) {
  const Entries with_step = unit_sphere + cahn_hilliard("0.2; k = 1") +
                            Entries{"Species c/Initial value=tanh(3*z + x*y)",
                                    "Species c/Diffusivity=0.1",
                                    "Time/Step=k",
                                    "Time/End=k",
                                    "Sweep=k: 1e-7, 1e-4, 0.1",
                                    "Discretization/Degree=2",
                                    "Solver/Type=multigrid",
                                    "Solver/Maximum iterations=15"};
  EXPECT_NO_THROW(run_on_first_mesh(with_step + Entries{"Discretization/Refinements=0, 1, 2"}));
  EXPECT_NO_THROW(run_on_first_mesh(
      with_step + Entries{"Discretization/Method=TraceFEM", "Discretization/Refinements=0, 1"}));
}

// The solution is linear in time, so that long steps make no error.
TEST(Potentials, HaveTheOptimalOrders) {
  const Entries common = cahn_hilliard("0.5") + Entries{"Surface/Level set=x^2 + y^2/2 + z^2 - 1",
                                                        "Species c/Diffusivity=0.1 + 0.02*c",
                                                        "Species c/Exact value=(1 + t)*sin(x)*y",
                                                        "Problem/Exact stream function=x*z*cos(t)",
                                                        "Problem/Friction=2 + 0.1*laplace(c)",
                                                        "Time/End=0.1",
                                                        "Time/Step=0.05",
                                                        "Discretization/Degree=2",
                                                        "Discretization/Refinements=0, 1"};
  for (const Entries &surface : {both_methods, Entries{"Boundary lid/Cut=z - 0.5"}})
    for (const RunResult &run : run_on_first_mesh(common + surface))
      if (run.refinements == 1) {
        EXPECT_GT(run.orders.at("c_l2"), 2.7) << name_of(run) << ", " << surface[0];
        EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run) << ", " << surface[0];
      }
}

// With the mobility c and the potential log c + V, the equilibrium is Boltzmann's.
TEST(Potentials, ASpeciesSettlesInAWell) {
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{"Species c/Initial value=1", "Species c/Diffusivity=c",
                            "Species c/Chemical potential=log(c) - z", "Time/End=10",
                            "Output/Probes=0; 0; 1"})[0];
  EXPECT_NEAR(run.probes[0].species.at("c"), M_E / std::sinh(1), 1e-4);
}

TEST(Potentials, ALaplacianMayStandInAnyFormula) {
  for (const RunResult &run :
       run_on_first_mesh(unit_sphere + both_methods +
                         Entries{"Species a/Initial value=x*y", "Species a/Source=0.1*laplace(a)",
                                 "Species b/Source=laplace(a) + laplace(x*y)", "Time/End=0.1",
                                 "Time/Step=0.02", "Definitions=mode = x*y/integral((x*y)^2)",
                                 "Output/Integrals=a = a*mode; b = laplace(b)*mode"})) {
    const double a = std::exp(-0.06);
    EXPECT_NEAR(run.integrals.at("a"), a, 3e-4) << name_of(run);
    EXPECT_NEAR(run.integrals.at("b"), 60 * (1 - a) + 3.6, 0.02) << name_of(run);
  }
}

TEST(Potentials, AreRefusedWithoutAMeaning) {
  for (const auto &[potential, cause] :
       std::vector<std::pair<std::string, std::string>>{{"c + laplace(c)", "must not be negative"},
                                                        {"c^3 - c", "damp short waves"},
                                                        {"c + (z > 0)", "jump"},
                                                        {"c + grad_x(c)^2", "second derivatives"},
                                                        {"laplace(c^2)", "chain rule"}})
    EXPECT_THAT(
        [&formula = potential] {
          run_entries(unit_sphere + Entries{"Species c/Initial value=z/2",
                                            "Species c/Diffusivity=1", "Time/End=1",
                                            "Species c/Chemical potential=" + formula});
        },
        testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

} // namespace

} // namespace surflow
