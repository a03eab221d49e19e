// Active stresses and torques, against closed forms on the unit sphere. There, the forces n × ∇Y_l
// and ∇Y_l drive f/(μ (L - 2) + α) and f/(μ (L - 2) + λ L + α), with L = l (l + 1).

#include <surflow/base/errors.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

double velocity_error(const RunResult &run) {
  return run.errors.at("velocity_l2") / run.norms.at("velocity_l2");
}

/// Returns the power of a term over all that is dissipated.
double share_of_power(const RunResult &run, const std::string &term) {
  return run.power.at(term) / (run.power.at("viscous") + run.power.at("friction"));
}

// The stress (1 - z²) P₃'' (e_φ e_φ - ½ P) exerts 5 ∇P₃.
TEST(Stresses, AHoopStressDrivesAMeridionalFlow) {
  for (const RunResult &run : run_entries(
           unit_sphere + both_methods +
           Entries{"Definitions=s = 15*z; h = (1 - z^2)/2", "Problem/Dilational viscosity=2",
                   "Problem/Active stress=s*(y^2 - h); s*(x^2 - h); -s*h; -s*x*y; 0; 0",
                   "Problem/Force=0", "Problem/Exact velocity=0; 0; (15*z^2 - 3)/12"})) {
    EXPECT_LT(velocity_error(run), 1e-3) << name_of(run);
    EXPECT_LT(run.errors.at("velocity_l2"), run.estimate.at("velocity_l2")) << name_of(run);
    EXPECT_NEAR(share_of_power(run, "active_stress"), 1, 1e-3) << name_of(run);
  }
}

// The stress (1 - z²) P₃'' sym(e_θ e_φ) exerts -5 n × ∇P₃.
TEST(Ranks, AnObliqueStressDrivesAChiralFlow) {
  for (const RunResult &run : run_entries(
           unit_sphere + all_four_methods +
           Entries{"Definitions=s = 15*z", "Problem/Active stress=0; 0; 0; 0; -s*x/2; s*y/2",
                   "Problem/Force=0", "Problem/Exact stream function=-5/12*(5*z^3 - 3*z)"})) {
    EXPECT_LT(velocity_error(run), 1e-3) << name_of(run);
    EXPECT_NEAR(share_of_power(run, "active_stress"), 1, 1e-3) << name_of(run);
  }
}

TEST(Stresses, ATorqueDensityActsByItsGradient) {
  for (const RunResult &run :
       run_entries(unit_sphere + all_four_methods +
                   Entries{"Problem/Torque density=7 + x*y*z", "Problem/Force=0",
                           "Problem/Exact stream function=x*y*z/6"})) {
    EXPECT_LT(velocity_error(run), 1e-3) << name_of(run);
    EXPECT_NEAR(share_of_power(run, "torque_density"), 1, 1e-3) << name_of(run);
  }
}

// The torques within the film add up to one on the whole, which only the friction resists.
TEST(Stresses, ATorqueDensityTurnsTheFilmUnderLittleFriction) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Problem/Torque density=z + x*y", "Problem/Friction=1e-8",
                            "Problem/Force=0", "Problem/Exact stream function=1e8*z + x*y/2"})[0];
  EXPECT_LT(velocity_error(run), 1e-3);
}

// The step z > 0 is ½ + Σ a_l P_l, whose flow has the squared norm Σ 4π L a_l²/((2l + 1) Z_l²).
TEST(Stresses, ATorqueDensityMayJump) {
  double square = 0;
  for (unsigned l = 1; l < 120; l += 2) {
    const double L = l * (l + 1);
    const double a = (std::legendre(l - 1, 0.0) - std::legendre(l + 1, 0.0)) / 2;
    square += 4 * M_PI * L / (2 * l + 1) * std::pow(a / (L / 2), 2);
  }
  const Entries step = unit_sphere + Entries{"Problem/Torque density=x + 2*y + 2*z > 0"};
  const RunResult run = run_entries(step + Entries{"Discretization/Accuracy=1e-2"})[0];
  EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(square), run.estimate.at("velocity_l2"));
  EXPECT_THAT([&] { run_entries(step + both_formulations); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("Torque density")));
}

// On a free disc, a uniform torque density is the traction -τ n × ν. It turns the disc as a whole
// if viscosity outweighs friction, at ω with ½ π α ω = -2π τ.
TEST(Stresses, ActOnFreeRims) {
  const RunResult run = run_entries({"Surface/Level set=z", "Boundary edge/Cut=x^2 + y^2 - 1",
                                     "Boundary edge/Type=traction", "Problem/Viscosity=1e5",
                                     "Problem/Torque density=1", "Output/Probes=0.5; 0; 0"})[0];
  EXPECT_NEAR(run.probes[0].velocity[1], -2, 1e-3);
}

TEST(Stresses, ThatAPressureBalancesNeedNoRefinement) {
  for (const char *stress :
       {"Problem/Torque density=3", "Problem/Active stress=x*y; x*y; x*y; 0; 0; 0"}) {
    const RunResult run = run_entries(ellipsoid + Entries{stress})[0];
    EXPECT_LT(run.norms.at("velocity_l2"), 1e-3) << stress;
    EXPECT_LT(run.unknowns, 50'000U) << stress;
  }
}

TEST(Stresses, HaveTheOptimalOrders) {
  const Entries common = {"Surface/Level set=x^2 + y^2/2 + z^2 - 1",
                          "Problem/Active stress=x*y; z; 1; sin(x); y^2; x*z",
                          "Problem/Torque density=exp(x)*y", "Discretization/Degree=2",
                          "Discretization/Refinements=0, 1"};
  const Entries open = {
      "Boundary top/Cut=z - 0.6",       "Boundary bottom/Cut=-z - 0.5",
      "Boundary bottom/Type=traction",  "Boundary top/Type=slip",
      "Problem/Dilational viscosity=1", "Problem/Exact velocity=y*z; sin(x); z^2"};
  for (const Entries &problem : {all_four_methods + paper_solution, open})
    for (const RunResult &run : run_entries(common + problem))
      if (run.refinements == 1) {
        EXPECT_GT(run.orders.at("velocity_l2"), 2.7) << name_of(run) << ", " << problem.back();
        EXPECT_GT(run.orders.at("pressure_l2"), 1.8) << name_of(run) << ", " << problem.back();
      }
}

} // namespace

} // namespace surflow
