// Shapes on which a part of the surface turns almost freely, or two sheets lie close.

#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

#include <cmath>

namespace surflow {

namespace {

using testing::IsEmpty;

/// The norm of the flow Ω (0, -z, y) that the force tanh(3x) (0, -z, y) drives on the peanut.
/// With the radius r and the arc length s, the torque balance is μ r³ dΩ/ds = ∫ r³ tanh(3x) ds.
double twist_norm(double waist) {
  const double b = 1 + waist * waist;
  const auto radius = [&](double x) {
    return std::sqrt(std::abs(b * b - std::pow(x * x - 1, 2)) / (std::hypot(2 * x, b) + x * x + 1));
  };
  constexpr unsigned n = 100'000;
  // The steps are short at the neck and at the tip.
  const auto place = [&](double i) {
    return std::sqrt(1 + b) * std::sin(M_PI / 2 * i * i / n / n);
  };
  const auto length = [&](unsigned i) {
    return std::hypot(place(i + 1) - place(i), radius(place(i + 1)) - radius(place(i)));
  };
  const auto cube = [&](unsigned i) { return std::pow(radius(place(i + 0.5)), 3); };
  const auto drive = [&](unsigned i) {
    return cube(i) * std::tanh(3 * place(i + 0.5)) * length(i);
  };

  std::vector<double> torque(n + 1, 0);
  for (unsigned i = n; i-- > 0;)
    torque[i] = torque[i + 1] + drive(i);
  double omega = 0;
  double square = 0;
  for (unsigned i = 0; i < n; ++i) {
    const double rise = (torque[i] + torque[i + 1]) / cube(i) * length(i);
    square += 4 * M_PI * std::pow(omega + rise / 2, 2) * cube(i) * length(i);
    omega += rise;
  }
  return std::sqrt(square);
}

const Entries twisted_neck = {"Definitions=w = 0.005; r2 = y^2 + z^2",
                              "Surface/Level set=(x^2 - 1)^2 + 2*(x^2 + 1)*r2 + r2^2 - (1 + w^2)^2",
                              "Problem/Friction=0", "Problem/Force=0; -tanh(3*x)*z; tanh(3*x)*y"};

TEST(HardShapes, AThinNeckHasItsTwistAndTwoVortices) {
  const std::vector<RunResult> runs = run_entries(both_formulations + twisted_neck);
  for (const RunResult &run : runs) {
    SCOPED_TRACE(name_of(run));
    EXPECT_THAT(run.warnings, IsEmpty());
    EXPECT_NEAR(run.norms.at("velocity_l2"), twist_norm(0.005), run.estimate.at("velocity_l2"));
    EXPECT_EQ(run.vortices.size(), 2U);
  }
  EXPECT_LT(runs.at(0).solver->iterations, 50U) << name_of(runs[0]);
}

/// At the default tolerance, rounding gives the stream function anything from 37 to 70 iterations.
TEST(HardShapes, AThinNeckDoesNotSlowMultigrid) {
  for (const RunResult &run :
       run_entries(both_formulations + twisted_neck + Entries{"Solver/Tolerance=1e-9"}))
    EXPECT_LT(run.solver->iterations, 40U) << name_of(run);
}

/// The small sphere turns rigidly at the speed f/α = 100. For its size, it has almost no friction.
TEST(HardShapes, ATinySecondBodyKeepsItsRotation) {
  const Entries bodies{
      "Definitions=r = 1e-4; is_large = x < 1.5",
      "Surface/Level set=min(x^2 + y^2 + z^2 - 1, ((x - 2)^2 + y^2 + z^2 - r^2)/r)",
      "Problem/Force=if(is_large, -y*z, -100*y/r); if(is_large, x*z, 100*(x - 2)/r); 0",
      "Output/Probes=2 + r; 0; 0"};
  const double norm = std::sqrt(8 * M_PI / 15 / 9 + 8 * M_PI / 3 * 1e-4);
  for (const RunResult &run :
       run_entries(bodies + both_methods +
                   Entries{"Discretization/Degree=2", "Discretization/Accuracy=none"}))
    EXPECT_NEAR(run.probes.at(0).velocity[1], 100, 1) << name_of(run);

  // The stream function loses the rotation, and its estimate must show that.
  const RunResult lost =
      run_entries(bodies + Entries{"Discretization/Formulation=stream function",
                                   "Discretization/Degree=2", "Discretization/Accuracy=none"})
          .at(0);
  EXPECT_GT(lost.estimate.at("velocity_l2"),
            std::sqrt(8 * M_PI / 3) * 1e-4 * std::abs(100 - lost.probes.at(0).velocity[1]));
  EXPECT_NEAR(lost.norms.at("velocity_l2"), norm, lost.estimate.at("velocity_l2"));
  EXPECT_THAT(lost.warnings, testing::Contains(testing::HasSubstr("rigid rotation")));
}

TEST(HardShapes, SizesAtTheEdgeOfSinglePrecision) {
  for (const std::string radius : {"2e-9", "5e8", "1e12"})
    for (const RunResult &run :
         run_entries({"Definitions=R = " + radius, "Surface/Level set=x^2 + y^2 + z^2 - R^2",
                      "Problem/Friction=1/R^2", "Problem/Force=-y*z/R^4; x*z/R^4; 0",
                      "Discretization/Method=SFEM, TraceFEM", "Discretization/Degree=2",
                      "Discretization/Accuracy=none", "Output/Estimate error=false"}))
      EXPECT_NEAR(run.norms.at("velocity_l2") / std::stod(radius), std::sqrt(8 * M_PI / 15) / 3,
                  1e-3)
          << name_of(run) << ", radius " << radius;
}

TEST(HardShapes, AFastTwistLeavesThePressureOfALongTubeAlone) {
  const std::vector<RunResult> runs = run_entries(
      both_formulations + Entries{"Surface/Level set=(x/30)^8 + y^2 + z^2 - 1",
                                  "Problem/Friction=0", "Problem/Force=y; -z*x/30; y*x/30"});
  for (const char *norm : {"velocity_l2", "pressure_l2"})
    EXPECT_NEAR(runs[0].norms.at(norm) / runs[1].norms.at(norm), 1, 1e-3) << norm;
  for (const RunResult &run : runs)
    EXPECT_LT(run.solver->iterations, 45U) << name_of(run);
}

TEST(HardShapes, CloseSheetsAreToldApart) {
  // On a sphere of radius R this force drives the flow z (-y, x, 0) / (1 + 2/R²).
  const auto square = [](double r) {
    return 8 * M_PI / 15 * std::pow(r, 6) / std::pow(1 + 2 / (r * r), 2);
  };
  for (const char *level_set : {"(r2 - 1)*(r2 - 0.98^2)", "(sqrt(r2) - 0.99)^2 - 0.01^2"}) {
    const RunResult run =
        run_entries({"Definitions=r2 = x^2 + y^2 + z^2", concat("Surface/Level set=", level_set),
                     "Problem/Force=-y*z; x*z; 0"})[0];
    EXPECT_EQ(run.surface.components, 2U) << level_set;
    EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(square(1) + square(0.98)), 1e-5)
        << level_set;
  }
}

} // namespace

} // namespace surflow
