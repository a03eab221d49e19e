// Units, position, the scale of the level set and the position of the grid do not matter.

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

#include <iomanip>
#include <random>

namespace surflow {

namespace {

/// The paper's solution on a sphere of this radius and centre. Friction scales as 1/R².
Entries scaled_sphere(const std::string &radius, const std::string &center) {
  return all_four_methods +
         Entries{concat("Definitions=R = ", radius, "; X = (x - ", center, ")/R; Y = y/R; Z = z/R"),
                 "Surface/Level set=X^2 + Y^2 + Z^2 - 1", "Problem/Friction=1/R^2",
                 "Problem/Exact stream function=R*(X^2*Y - 5*Z^3)",
                 "Problem/Exact pressure=(X^3 + X*Y*Z)/R"};
}

TEST(Invariance, UnitsAndPosition) {
  const std::vector<RunResult> plain = run_entries(scaled_sphere("1", "0"));
  for (const auto &[radius, center] : {std::pair("3e-6", "0"), {"2e5", "0"}, {"1", "1e4"}}) {
    const std::vector<RunResult> runs = run_entries(scaled_sphere(radius, center));
    for (std::size_t i = 0; i < runs.size(); ++i) {
      SCOPED_TRACE(concat(name_of(runs[i]), ", radius ", radius, ", centre ", center));
      const double r = std::stod(radius);
      // The meshes are alike, but not the same.
      EXPECT_LT(runs[i].errors.at("velocity_l2") / r, 2 * plain[i].errors.at("velocity_l2"));
      EXPECT_LT(runs[i].errors.at("pressure_l2"), 2 * plain[i].errors.at("pressure_l2"));
      EXPECT_LT(runs[i].solver->iterations, 1.3 * plain[i].solver->iterations);
      EXPECT_EQ(runs[i].vortices.size(), 6U);
    }
  }
}

TEST(Invariance, ScaleAndSignOfTheLevelSet) {
  const auto run_scaled = [](const std::string &factor) {
    return run_on_first_mesh(
        all_four_methods + paper_solution +
        Entries{"Surface/Level set=" + factor + "*(x^2 + y^2/0.64 + z^2/1.44 - 1)",
                "Discretization/Degree=2"});
  };
  const std::vector<RunResult> plain = run_scaled("1");
  for (const char *factor : {"1e-8", "-1e8"}) {
    const std::vector<RunResult> runs = run_scaled(factor);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      EXPECT_EQ(runs[i].mesh.cells, plain[i].mesh.cells);
      for (const auto &[name, value] : six_measures(plain[i]))
        EXPECT_NEAR(six_measures(runs[i])[name] / value, 1, 1e-4)
            << name_of(runs[i]) << ", " << factor << ": " << name;
    }
  }
}

const Entries aligned_grid =
    both_formulations + Entries{"Discretization/Method=TraceFEM", "Discretization/Degree=2",
                                "Discretization/Mesh size=0.125",
                                "Surface/Bounding box=-2; -2; -2; 2; 2; 2"};

// Unshifted, the sphere passes through vertices and touches faces.
void check_shifted_spheres(unsigned n_random) {
  const auto run_shifted = [](double x, double y, double z) {
    return run_on_first_mesh(aligned_grid +
                             Entries{concat(std::setprecision(17), "Definitions=X = x - (", x,
                                            "); Y = y - (", y, "); Z = z - (", z, ")"),
                                     "Surface/Level set=X^2 + Y^2 + Z^2 - 1",
                                     "Problem/Exact stream function=X^2*Y - 5*Z^3",
                                     "Problem/Exact pressure=X^3 + X*Y*Z"});
  };
  std::vector<std::vector<RunResult>> all;
  for (const double shift : {0.0, 1e-14, 1e-9, 1.3e-8, 1e-4})
    all.push_back(run_shifted(shift, shift, shift));
  std::mt19937 random(2022); // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (unsigned i = 0; i < n_random; ++i) {
    std::array<double, 3> shift{};
    for (double &part : shift)
      part = 0.125 * std::ldexp(static_cast<double>(random()), -32);
    all.push_back(run_shifted(shift[0], shift[1], shift[2]));
  }

  for (std::size_t formulation = 0; formulation < 2; ++formulation) {
    std::map<std::string, std::vector<double>> series;
    for (const std::vector<RunResult> &runs : all) {
      for (const auto &[name, value] : six_measures(runs[formulation]))
        series[name].push_back(value);
      series["iterations"].push_back(runs[formulation].solver->iterations);
    }
    for (const auto &[name, values] : series) {
      const auto [least, most] = std::minmax_element(values.begin(), values.end());
      std::cout << all[0][formulation].formulation << ", " << name << ": spread " << *most / *least
                << "\n";
      EXPECT_LT(*most, 2 * *least) << name;
    }
  }
}

TEST(GridPosition, ShiftedSpheres) {
  check_shifted_spheres(10);
}

TEST(Long, ManyShiftedSpheres) {
  check_shifted_spheres(50);
}

TEST(GridPosition, AFlatPatchInAGridPlaneCountsOnce) {
  // A disc of radius 1/2 and thickness 1 with a half-round rim, whose faces are z = ±1/2.
  const double area = 2 * M_PI / 4 + M_PI / 2 * 2 * M_PI * (0.5 + 1 / M_PI);
  for (const RunResult &run : run_on_first_mesh(
           aligned_grid + Entries{"Surface/Level set=max(sqrt(x^2 + y^2) - 0.5, 0)^2 + z^2 - 0.25",
                                  "Problem/Force=-y; x; 0", "Problem/Exact velocity=-y; x; 0"})) {
    EXPECT_NEAR(run.surface.area, area, 2e-3);
    EXPECT_LT(run.errors.at("velocity_l2"), 0.02 * run.norms.at("velocity_l2"));
  }
}

TEST(GridPosition, TheDefaultGridResolvesAThinTube) {
  const std::vector<RunResult> runs =
      run_on_first_mesh({"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 1/16",
                         "Problem/Force=z - y*z; x*z; 0", "Discretization/Method=SFEM, TraceFEM"});
  EXPECT_NEAR(runs[1].norms.at("velocity_l2") / runs[0].norms.at("velocity_l2"), 1, 1e-3);
}

TEST(GridPosition, ACoarseGridIsNeverSilent) {
  const Entries trace = {"Discretization/Method=TraceFEM", "Discretization/Degree=2",
                         "Problem/Force=-y; x; 0"};
  const Entries drops = {
      "Surface/Level set=min(x^2 + y^2 + z^2 - 1, (x - 2.1)^2 + (y - 0.1)^2 + (z - 0.1)^2 - 0.01)",
      "Surface/Bounding box=-2; -2; -2; 3; 2; 2"};
  EXPECT_THAT([&] { run_on_first_mesh(trace + drops + Entries{"Discretization/Mesh size=0.25"}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("works")));
  const RunResult by_default = run_on_first_mesh(trace + drops)[0];
  EXPECT_NEAR(by_default.surface.area, 4 * M_PI * 1.01, 2e-3);
  EXPECT_TRUE(by_default.warnings.empty());

  const RunResult thin =
      run_on_first_mesh(trace + Entries{"Surface/Level set=x^2 + y^2 + z^2/0.09 - 1",
                                        "Surface/Bounding box=-2; -2; -2; 2; 2; 2",
                                        "Discretization/Mesh size=0.4"})[0];
  EXPECT_THAT(thin.warnings, testing::Contains(testing::HasSubstr("too coarse")));
}

} // namespace

} // namespace surflow
