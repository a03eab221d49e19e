// Species that the flow carries, and that act on it.

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

// That is k + 1 with diffusion, and k + ½ for pure transport.
TEST(Species, HaveTheOptimalOrderWithAndWithoutDiffusion) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + both_methods +
           Entries{"Definitions=D = 1", "Sweep=D: 0, 0.1", "Species c/Diffusivity=D*c",
                   "Species c/Exact value=2 + sin(2*x + t)*y", "Problem/Viscosity=c",
                   "Problem/Exact stream function=x*z*cos(t)", "Time/End=0.2",
                   "Time/Tolerance=3e-4", "Output/Estimate error=false", "Discretization/Degree=2",
                   "Discretization/Refinements=0, 1"}))
    if (run.refinements == 1) {
      EXPECT_GT(run.orders.at("c_l2"), run.sweep.at("D") > 0 ? 2.7 : 2.35)
          << name_of(run) << ", D = " << run.sweep.at("D");
      EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run);
    }
}

// With T = T(c) and s = k (1 - c), mode l grows at T'(1) L / (μ (L - 2) + λ L + α) - D L - k.
TEST(Species, TheCortexHasItsGrowthRates) {
  const Entries cortex = {"Species c/Initial value=1 + 1e-5*(z + x*y + x*y*z)",
                          "Species c/Diffusivity=0.2",
                          "Species c/Source=0.4*(1 - c)",
                          "Problem/Tension=8*c^2/(1 + c^2)",
                          "Problem/Viscosity=1",
                          "Problem/Dilational viscosity=2",
                          "Problem/Friction=0",
                          "Time/End=1",
                          "Output/Integrals=a1 = (c - 1)*z; a2 = (c - 1)*x*y; a3 = (c - 1)*x*y*z"};
  const std::array<double, 3> squares{4 * M_PI / 3, 4 * M_PI / 15, 4 * M_PI / 105};
  for (const RunResult &run : run_on_first_mesh(unit_sphere + both_methods + cortex))
    for (unsigned l = 1; l <= 3; ++l) {
      const double L = l * (l + 1);
      const double amplitude = run.integrals.at("a" + std::to_string(l)) / squares[l - 1];
      EXPECT_NEAR(std::log(amplitude / 1e-5), 4 * L / (L - 2 + 2 * L) - 0.2 * L - 0.4, 1e-3)
          << name_of(run) << ", l = " << l;
    }
}

TEST(Ranks, SpeciesKeepTheirMassOnEachPiece) {
  const Entries drops = {
      "Surface/Level set=((x - 1.5)^2 + y^2 + z^2 - 1)*((x + 1.5)^2 + y^2 + z^2 - 1)",
      "Species a/Initial value=2 + sin(3*z + x)",
      "Species a/Source=b - 5*a^2",
      "Species b/Source=5*a^2 - b",
      "Species b/Diffusivity=0.1",
      "Problem/Tension=a",
      "Problem/Dilational viscosity=1",
      "Problem/Force=0; -z*y; y^2",
      "Time/Tolerance=1e-2",
      "Output/Integrals=left = (a + b)*(x < 0); right = (a + b)*(x > 0)",
      "Discretization/Degree=2"};
  const RunResult start = run_on_first_mesh(drops + Entries{"Time/End=1e-9", "Time/Step=1e-9"})[0];
  const RunResult end = run_on_first_mesh(drops + Entries{"Time/End=1"})[0];
  EXPECT_GT(end.norms.at("b_l2"), 1);
  for (const char *side : {"left", "right"})
    EXPECT_NEAR(end.integrals.at(side) / start.integrals.at(side), 1, 1e-11);
}

// A rotation returns even a jump, which no mesh resolves, without letting it grow.
TEST(Species, StayBoundedWithoutDiffusion) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + both_formulations +
           Entries{"Problem/Force=-y; x; 0", "Species c/Initial value=x > 0.3", "Time/End=2*pi",
                   "Time/Tolerance=1e-2", "Output/Probes=1; 0; 0, -1; 0; 0",
                   "Output/Integrals=mass = c; gap = abs(c - (x > 0.3))"})) {
    EXPECT_LT(run.norms.at("c_l2"), std::sqrt(1.4 * M_PI));
    EXPECT_NEAR(run.integrals.at("mass"), 1.4 * M_PI, 0.02);
    EXPECT_LT(run.integrals.at("gap"), 0.1 * run.integrals.at("mass"));
    EXPECT_NEAR(run.probes[0].species.at("c"), 1, 0.01);
    EXPECT_NEAR(run.probes[1].species.at("c"), 0, 0.01);
  }
}

// Robertson's reactions, whose values at t = 40 are well known.
TEST(Species, StiffReactionsTakeFewSteps) {
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{"Species a/Initial value=1", "Species a/Source=1e4*b*c - 0.04*a",
                            "Species b/Source=0.04*a - 1e4*b*c - 3e7*b^2",
                            "Species c/Source=3e7*b^2", "Time/End=40", "Output/Probes=0; 0; 1",
                            "Discretization/Degree=2"})[0];
  EXPECT_NEAR(run.probes[0].species.at("a") / 0.7158270687, 1, 1e-4);
  EXPECT_NEAR(run.probes[0].species.at("b") / 9.185534764e-6, 1, 1e-4);
  EXPECT_LT(run.time->steps, 400U);
}

// In a fast equilibrium, two thirds are a, and the whole diffuses with two thirds of its D.
TEST(Species, AFastExchangeIsFollowed) {
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{"Species a/Initial value=1 + z", "Species a/Source=1e6*(2*b - a)",
                            "Species b/Source=1e6*(a - 2*b)", "Species a/Diffusivity=0.3",
                            "Species a/Exact value=2/3*(1 + z*exp(-0.4*t))", "Time/End=1"})[0];
  EXPECT_LT(run.errors.at("a_l2"), 1e-4);
}

TEST(Species, ABlowUpEndsWithItsTimeAndCause) {
  EXPECT_THAT(
      [] {
        run_on_first_mesh(unit_sphere + Entries{"Species c/Initial value=1", "Species c/Source=c^2",
                                                "Time/End=2", "Discretization/Degree=2"});
      },
      testing::ThrowsMessage<ComputationError>(
          testing::ContainsRegex("blows up at t = (0\\.999|1\\.000).*species 'c'")));
}

// The value is from 40,000 finite volumes along z.
TEST(Species, ANarrowBarrierIsFoundOrWarnedOf) {
  const Entries barrier =
      unit_sphere + Entries{"Species c/Initial value=1 + z",
                            "Time/End=2",
                            "Time/Tolerance=1e-3",
                            "Species c/Diffusivity=1/(1 + 1000*exp(-((z - 0.3)/0.02)^2))",
                            "Output/Integrals=moment = c*z",
                            "Output/Estimate error=false"};
  EXPECT_NEAR(run_entries(barrier)[0].integrals.at("moment"), 2.637, 0.005);
  EXPECT_THAT(run_on_first_mesh(barrier)[0].warnings,
              testing::Contains(testing::HasSubstr("The diffusivity of 'c' has a peak")));
}

TEST(Species, ANarrowSourceIsFoundBehindASpeciesThatStartsAtZero) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Species a/Source=1", "Species c/Diffusivity=1", "Time/End=1",
                            "Species c/Source=a*exp(2*(0.6*x + 0.8*y - 1)/0.008^2)/(pi*0.008^2)",
                            "Time/Tolerance=1e-3", "Output/Integrals=mass = c"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), 0.5, 1e-3);
}

// a = t, b = k t²/2 and c = k² t³/6 all start from nothing.
TEST(Species, AChainOfReactionsStartsFromZeroInAnyUnits) {
  for (const RunResult &run : run_on_first_mesh(
           unit_sphere + Entries{"Definitions=k = 1", "Sweep=k: 1e-3, 1, 1e4", "Species a/Source=1",
                                 "Species b/Source=k*a", "Species c/Source=k*b", "Time/End=1",
                                 "Discretization/Degree=2", "Output/Probes=0; 0; 1"})) {
    const double k = run.sweep.at("k");
    EXPECT_NEAR(run.probes[0].species.at("c") / (k * k), 1.0 / 6, 1e-4) << "k = " << k;
    EXPECT_LT(run.time->steps, 300U) << "k = " << k;
  }
}

// In a chain of decays from c0 = 1, species i is Poisson's t^i exp(-t)/i!, and the last is the
// rest.
TEST(Species, ALongChainKeepsItsMass) {
  constexpr unsigned n = 30;
  Entries chain{
      "Species c0/Initial value=1 + z", "Species c0/Source=-c0", "Time/End=1", "Time/Step=0.05",
      "Discretization/Degree=2",        "Output/Probes=1; 0; 0"};
  std::string sum = "c0";
  for (unsigned i = 1; i < n; ++i) {
    chain.push_back(concat("Species c", i, "/Initial value=1e-9"));
    chain.push_back(concat("Species c", i, "/Source=c", i - 1, i + 1 < n ? concat("-c", i) : ""));
    sum += concat("+c", i);
  }
  chain.push_back("Output/Integrals=mass = " + sum);
  const RunResult run = run_on_first_mesh(unit_sphere + chain)[0];
  EXPECT_NEAR(run.probes[0].species.at("c3"), std::exp(-1) / 6, 2e-3);
  EXPECT_NEAR(run.integrals.at("mass") / (4 * M_PI), 1, 1e-4);
}

TEST(Species, DecayAndGrowthAreFollowedOverManyDecades) {
  const Entries uniform = unit_sphere + Entries{"Output/Probes=0; 0; 1", "Discretization/Degree=2"};
  const auto last_value = [&](const Entries &entries) {
    return run_on_first_mesh(uniform + entries)[0].probes[0].species.at("c");
  };
  EXPECT_NEAR(
      last_value({"Species c/Initial value=1", "Species c/Source=(t - 6)*c", "Time/End=12"}), 1,
      5e-4);
  const Entries unstable = {"Species c/Initial value=1 + 1e-8",
                            "Species c/Source=20*(c - 1)*(1 - (c - 1)^2)"};
  EXPECT_NEAR(last_value(unstable + Entries{"Time/End=1e6"}), 2, 1e-6);
  EXPECT_THAT(
      run_on_first_mesh(uniform + unstable + Entries{"Time/End=2", "Time/Step=0.4"})[0].warnings,
      testing::Contains(testing::HasSubstr("Time/Step is too long")));
}

TEST(Species, AMaterialThatChangesAbruptlyTakesFewSteps) {
  const RunResult run = run_on_first_mesh(
      unit_sphere + Entries{"Problem/Viscosity=1 + 100*t*(z > 0.5)", "Problem/Force=z; 0; x*y",
                            "Time/End=1", "Discretization/Degree=2"})[0];
  EXPECT_LT(run.time->steps, 100U);
}

TEST(Species, TheMeshResolvesANarrowStart) {
  // Diffusion has spread this spot, at l = 1, by the factor exp(-2 D t).
  const RunResult run = run_entries(
      unit_sphere + Entries{"Definitions=w = 0.01; s = 0.6*x + 0.8*y",
                            "Species c/Initial value=exp(2*(s - 1)/w^2)/(pi*w^2)",
                            "Species c/Diffusivity=1", "Time/End=0.1", "Time/Tolerance=1e-3",
                            "Output/Integrals=mass = c; moment = c*s",
                            "Output/Estimate error=false"})[0];
  EXPECT_NEAR(run.integrals.at("mass"), 1, 1e-3);
  EXPECT_NEAR(run.integrals.at("moment"), std::exp(-0.2), 1e-3);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
}

} // namespace

} // namespace surflow
