#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

namespace surflow {

namespace {

using testing::HasSubstr;
using testing::IsEmpty;

/// A cloud of points on the unit sphere above a height, with z², a noisy z², a narrow ring and the
/// velocity z (-y, x, 0) / 3.
class Cloud {
public:
  explicit Cloud(double lowest = -1) {
    constexpr unsigned n = 6000;
    std::mt19937 random(1);
    std::normal_distribution noise(0.0, 0.1);
    std::ofstream out(file);
    out << "ply\nformat ascii 1.0\nelement vertex " << n << '\n';
    for (const char *name : {"x", "y", "z", "clean", "noisy", "ring", "vx", "vy", "vz"})
      out << "property float " << name << '\n';
    out << "end_header\n";
    for (unsigned i = 0; i < n; ++i) {
      const double z = 1 - (1 - lowest) * (i + 0.5) / n;
      const double x = std::sqrt(1 - z * z) * std::cos(2.39996 * i);
      const double y = std::sqrt(1 - z * z) * std::sin(2.39996 * i);
      for (const double value : {x, y, z, z * z, z * z + noise(random), std::exp(-50 * z * z),
                                 -y * z / 3, x * z / 3, 0.0})
        out << value << ' ';
      out << '\n';
    }
  }
  Cloud(const Cloud &) = delete;
  Cloud &operator=(const Cloud &) = delete;
  ~Cloud() { std::filesystem::remove(file); }

  Entries as(const std::string &name, const std::string &array) const {
    return {concat("Data ", name, "/File=", file), concat("Data ", name, "/Array=", array)};
  }

private:
  std::string file = concat(testing::TempDir(), "surflow-cloud-", getpid(), ".ply");
};

TEST(Data, AGradientDrivesTheFlowThatWasMeasured) {
  // -n × ∇z² / 2 = z (-y, x, 0)
  const Cloud cloud;
  for (const RunResult &run : run_entries(
           unit_sphere + all_four_methods + cloud.as("m", "clean") + cloud.as("v", "v") +
           Entries{"Definitions=a = grad_x(m)/2; b = grad_y(m)/2; c = grad_z(m)/2",
                   "Problem/Force=nz*b - ny*c; nx*c - nz*a; ny*a - nx*b",
                   "Output/Integrals=misfit = (ux - v_x)^2 + (uy - v_y)^2 + (uz - v_z)^2"})) {
    SCOPED_TRACE(name_of(run));
    EXPECT_THAT(run.warnings, IsEmpty());
    EXPECT_NEAR(run.norms.at("velocity_l2"), std::sqrt(8 * M_PI / 15) / 3, 5e-4);
    EXPECT_LT(std::sqrt(run.integrals.at("misfit")), 5e-4);
  }
}

TEST(Data, NoiseIsSmoothedAwayAndANarrowRingIsKept) {
  const Cloud cloud;
  const RunResult run =
      run_entries(unit_sphere + cloud.as("noisy", "noisy") + cloud.as("ring", "ring") +
                  Entries{"Problem/Force=-y*ring; x*ring; 0",
                          "Output/Integrals=noise = (noisy - z^2)^2; blur = (ring - "
                          "exp(-50*z^2))^2; above = noisy > 0.25"})[0];
  EXPECT_LT(std::sqrt(run.integrals.at("noise") / (4 * M_PI)), 0.02);
  EXPECT_LT(std::sqrt(run.integrals.at("blur") / (4 * M_PI)), 0.005);
  EXPECT_NEAR(run.integrals.at("above"), 2 * M_PI, 0.1);
}

TEST(Data, ABarePartOfTheSurfaceGetsAWarning) {
  const Cloud half(0);
  const RunResult run = run_entries(unit_sphere + half.as("unused", "clean"))[0];
  EXPECT_THAT(run.warnings, testing::Contains(HasSubstr("no values near")));
}

TEST(Data, MistakesAreNamed) {
  const Cloud cloud;
  const std::vector<std::pair<Entries, std::string>> mistakes{
      {cloud.as("m", "claen"), "The file has 'clean', 'noisy', 'ring'"},
      {cloud.as("m", "v") + Entries{"Problem/Force=m; 0; 0"}, "use m_x, m_y and m_z"},
      {cloud.as("m", "clean") + Entries{"Output/Integrals=a = m_x"}, "are a scalar"},
      {cloud.as("m", "clean") + Entries{"Surface/Level set=x^2 + y^2 + z^2 - 9"},
       "same position and unit"},
      {cloud.as("m", "clean") + Entries{"Surface/Level set=x^2 + y^2 + z^2 - m"},
       "cannot use data"},
      {cloud.as("m", "clean") + Entries{"Data m/Channel=2"}, "no channels"},
      {cloud.as("ux", "clean"), "Choose another name"},
      {cloud.as("2m", "clean"), "a name of letters"},
      {{"Data m/Array=clean"}, "name the one that has the data"},
      {{"Definitions=f(s) = grad_x(s)"}, "No gradient"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT([&] { run_entries(unit_sphere + mistake.first); },
                testing::ThrowsMessage<InputError>(HasSubstr(mistake.second)));
}

TEST(Data, ASweepRunsThroughFramesAndGoesOnAfterAMissingOne) {
  const Entries movie{concat("Surface/File=", SURFLOW_TEST_FILES, "/time_series.tif"),
                      "Definitions=t = 1", "Surface/Frame=t", "Problem/Force=-ny; nx; 0"};
  const std::vector<RunResult> runs = run_entries(movie + Entries{"Sweep=t: 1, 2, 3"});
  ASSERT_EQ(runs.size(), 3U);
  for (unsigned i = 0; i < 3; ++i)
    EXPECT_NEAR(runs[i].surface.area / (4 * M_PI * std::pow(10 + i, 2)), 1, 0.02);
  EXPECT_THAT([&] { run_entries(movie + Entries{"Sweep=t: 1, 7, 3"}); },
              testing::ThrowsMessage<std::exception>(HasSubstr("t = 7")));
}

TEST(Ranks, AStackGivesTheFlowOfTheFormulasThatMadeIt) {
  const RunResult stack = run_example("stained_cell.prm")[0];
  const std::string myosin =
      "Definitions=X = x - 15; Y = y - 11; Z = z - 10; c = 0.7*exp(-(X - 2)^2/18) + exp(-((X + "
      "6)^2 + Y^2 + (Z - 6)^2)/18); a = grad_x(c); b = grad_y(c); d = grad_z(c)";
  const RunResult exact = run_entries(
      {myosin, "Surface/Level set=(X/12)^2 + (Y/8)^2 + (Z/7)^2 - 1", "Problem/Viscosity=1",
       "Problem/Friction=0.02", "Problem/Force=ny*d - nz*b; nz*a - nx*d; nx*b - ny*a",
       "Output/Integrals=amount = c", "Output/Probes=20; 11; 17"})[0];
  EXPECT_THAT(stack.warnings, IsEmpty());
  EXPECT_NEAR(stack.surface.area / exact.surface.area, 1, 0.01);
  EXPECT_NEAR(stack.integrals.at("amount") / exact.integrals.at("amount"), 1, 0.02);
  EXPECT_NEAR(stack.norms.at("velocity_l2") / exact.norms.at("velocity_l2"), 1, 0.02);
  EXPECT_NEAR(stack.probes.at(0).velocity[1] / exact.probes.at(0).velocity[1], 1, 0.03);
}

} // namespace

} // namespace surflow
