// Probes, integrals, the largest speed and power, on flows that are known in closed form.

#include <surflow/base/errors.h>
#include <surflow/base/vec3.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

/// u = z (-y, x, 0) and p = z, for μ = 1/2 and α = 1. Its vorticity is 3z² - 1, and ‖u‖² = 8π/15.
const Entries twist = unit_sphere + Entries{"Problem/Force=-3*y*z; 3*x*z; 1"};
constexpr double squared_speed = 8 * M_PI / 15;

void expect_measurements(const Entries &methods) {
  for (const RunResult &run : run_entries(
           twist + methods +
           Entries{"Definitions=divergence = 7", "Output/Probes=0.6; 0; 0.8, 0; -max(30, 1); -40",
                   "Output/Integrals=area = 1; energy = ux^2 + uy^2 + uz^2; lift = pressure*nz;"
                   "enstrophy = vorticity^2; own = divergence"})) {
    SCOPED_TRACE(name_of(run));
    ASSERT_EQ(run.probes.size(), 2U);
    EXPECT_THAT(run.warnings, testing::ElementsAre(testing::HasSubstr("probe at (0, -30, -40)")));
    // From so far off, the point comes from comparing distances, which gives half the digits.
    EXPECT_LT(norm(Point{run.probes[1].position} - Point{0, -0.6, -0.8}), 1e-7);
    for (const auto &[position, velocity, pressure, vorticity, species] : run.probes) {
      const auto [x, y, z] = position;
      EXPECT_LT(norm(Point{velocity} - Point{-y * z, x * z, 0}), 3e-4);
      EXPECT_NEAR(pressure, z, 3e-3);
      EXPECT_NEAR(vorticity, 3 * z * z - 1, 1e-2);
    }
    EXPECT_NEAR(run.norms.at("velocity_max"), 0.5, 3e-4);

    EXPECT_NEAR(run.integrals.at("area"), 4 * M_PI, 1e-4);
    EXPECT_NEAR(run.integrals.at("energy"), squared_speed, 1e-4);
    EXPECT_NEAR(run.integrals.at("lift"), 4 * M_PI / 3, 1e-3);
    EXPECT_NEAR(run.integrals.at("enstrophy"), 6 * squared_speed, 1e-3);
    EXPECT_NEAR(run.integrals.at("own"), 28 * M_PI, 1e-3) << "a definition hides a variable";

    EXPECT_NEAR(run.power.at("force"), 3 * squared_speed, 3e-4);
    EXPECT_NEAR(run.power.at("viscous"), 2 * squared_speed, 3e-4);
    EXPECT_NEAR(run.power.at("friction"), squared_speed, 1e-4);
  }
}

TEST(Ranks, MeasurementsHaveTheirClosedForms) {
  expect_measurements(all_four_methods +
                      Entries{"Discretization/Mesh size=0.2", "Output/Estimate error=false"});
}

TEST(Measurements, TheDivergenceCanBeIntegrated) {
  const RunResult run = run_entries(
      unit_sphere + Entries{"Problem/Divergence=-2*z", "Output/Integrals=a = z*divergence"})[0];
  EXPECT_NEAR(run.integrals.at("a"), -8 * M_PI / 3, 1e-3);
}

TEST(Measurements, NarrowIntegrandsAreResolvedOrReported) {
  const Entries narrow =
      twist + Entries{"Definitions=w = 0.003; r2 = (x - 0.6)^2 + y^2 + (z - 0.8)^2",
                      "Output/Integrals=bead = uy*exp(-r2/(2*w^2))/(2*pi*w^2); cap = z > 0.99"};
  const RunResult run = run_entries(narrow)[0];
  EXPECT_NEAR(run.integrals.at("bead"), 0.6 * 0.8, 5e-4);
  EXPECT_NEAR(run.integrals.at("cap") / (0.02 * M_PI), 1, 1e-3);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
  EXPECT_THAT(run_on_first_mesh(narrow)[0].warnings,
              testing::Contains(testing::HasSubstr("'bead' has a peak")));
}

TEST(Measurements, AProbeGoesToTheNearestPoint) {
  // From the axis of a long spheroid, the nearest points form a ring, and its tip is further.
  const RunResult run = run_entries({"Surface/Level set=x^2/9 + y^2 + z^2 - 1",
                                     "Problem/Force=0; -z; y", "Output/Probes=2; 0; 0"})[0];
  EXPECT_NEAR(run.probes.at(0).position[0], 2.25, 1e-5);
}

TEST(Measurements, BadInputIsRefused) {
  for (const auto &[entry, cause] : {std::pair{"Output/Probes=1, 0, 0", "is not a point"},
                                     {"Output/Probes=0; 0; 1, x; 0; 0", "must be constant"},
                                     {"Output/Probes=0; 0; 1, 6e5; 0; 2e5", "too far"},
                                     {"Output/Probes=0; 1e300; 0", "too far"},
                                     {"Output/Reference point=0; 0; 1000", "too far"},
                                     {"Output/Integrals=ux^2", "name and '='"},
                                     {"Output/Integrals=a = 1; a = 2", "named twice"},
                                     {"Output/Integrals=a = presure", "pressure"},
                                     {"Output/Integrals=a = log(z)", "not finite"},
                                     {"Output/Integrals=a = 1/z^2", "not integrable"},
                                     {"Problem/Force=pressure; 0; 0", "not defined"}})
    EXPECT_THAT([entry = entry] { run_entries(twist + Entries{entry}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

} // namespace

} // namespace surflow
