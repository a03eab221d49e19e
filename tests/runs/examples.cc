#include <surflow/study/study_runner.h>

#include "run_helpers.h"

#include <filesystem>

namespace surflow {

namespace {

/// For d = 0, sqrt(3/8 c^(8/3)), 0.8 and 0.96, from a spectral solution of the equations that
/// remain on the meridian of this surface of revolution.
constexpr std::array<double, 4> distances = {0.255538428261, 0.308288455692, 0.295445996067,
                                             0.245285090160};
constexpr std::array<double, 4> velocity_norms = {0.00238171940398, 0.360486296298, 0.199546874751,
                                                  0.590245514613};
constexpr std::array<double, 4> areas = {11.7356731211, 13.6751926021, 13.2203508358,
                                         11.6884278970};

TEST(Benchmark, SfemHasEightDigits) {
  const std::vector<RunResult> runs = run_example("benchmark.prm");
  ASSERT_EQ(runs.size(), 4U);
  for (unsigned i = 0; i < 4; ++i) {
    EXPECT_NEAR(runs[i].reference_point->vortex_distance.value(), distances[i], 1e-8);
    EXPECT_NEAR(runs[i].norms.at("velocity_l2") / velocity_norms[i], 1, 1e-7);
    EXPECT_NEAR(runs[i].surface.area, areas[i], 1e-9);
    EXPECT_EQ(runs[i].vortices.size(), 2U);
    EXPECT_EQ(runs[i].solver->type, "multigrid");
  }
  // The paper's table of curvatures.
  EXPECT_NEAR(runs[1].reference_point->gaussian_curvature, 0, 1e-9);
  EXPECT_NEAR(runs[3].reference_point->gaussian_curvature, 268.76, 0.005);
  EXPECT_NEAR(runs[3].reference_point->weingarten_trace, -32.79, 0.005);
}

TEST(Benchmark, TurnedAndMoved) {
  // X, Y, Z are coordinates along the orthonormal axes (1,2,2)/3, (2,1,-2)/3, (-2,2,-1)/3.
  const std::string definitions =
      "Definitions=c = 0.95; d = 0.96; R = 1.1; eps = 0.2; u = x - 30; v = y + 7; w = z - 0.3;"
      "X = (u + 2*v + 2*w)/3; Y = (2*u + v - 2*w)/3; Z = (-2*u + 2*v - w)/3; r = sqrt(Y^2 + Z^2);"
      "step(s) = (1 - tanh(3*s/eps))/2; bump(s) = 36*step(s)^2*(1 - step(s))^2;"
      "a = bump(X)*bump(r - R)*(1 + sin(atan2(Y, Z)))/2; top = sqrt(c^(4/3) - d^2)";
  const RunResult run = run_example(
      "benchmark.prm", {definitions, "Sweep=d: 0.96",
                        "Surface/Level set=(d^2 + X^2 + Y^2 + Z^2)^3 - 8*d^2*(Y^2 + Z^2) - c^4",
                        "Problem/Force=a*(2*ny - 2*nz)/3; a*(nz - 2*nx)/3; a*(2*nx - ny)/3",
                        "Output/Reference point=30 + top/3; -7 + 2*top/3; 0.3 + 2*top/3"})[0];
  EXPECT_NEAR(run.reference_point->vortex_distance.value(), distances[3], 1e-8);
}

TEST(Benchmark, TaylorHoodAndTraceFem) {
  for (const Entries &method :
       {Entries{"Discretization/Method=SFEM"}, Entries{"Discretization/Mesh size=0.1"}})
    for (const RunResult &run :
         run_example("benchmark_trace.prm", method + Entries{"Sweep=d: 0.8"}))
      EXPECT_NEAR(run.reference_point->vortex_distance.value(), distances[2], 3e-5) << name_of(run);
}

struct Example {
  const char *file;
  unsigned components;
  unsigned genus;
};

// No closed form is known for most, so a higher degree is the independent value.
TEST(Examples, RunCleanlyAndAreConverged) {
  for (const auto &[file, components, genus] : {Example{"sphere.prm", 1, 0},
                                                {"point_force.prm", 1, 0},
                                                {"torus.prm", 1, 1},
                                                {"genus_two.prm", 1, 2},
                                                {"red_blood_cell.prm", 1, 0},
                                                {"dziuk.prm", 1, 0},
                                                {"two_drops.prm", 2, 0},
                                                {"inclusion.prm", 1, 0},
                                                {"from_mesh.prm", 1, 0},
                                                {"from_image.prm", 1, 0}}) {
    SCOPED_TRACE(file);
    const RunResult run = run_example(file)[0];
    const RunResult better = run_example(file, {"Discretization/Degree=4"})[0];
    EXPECT_EQ(run.surface.components, components);
    EXPECT_EQ(run.surface.genus, genus);
    EXPECT_EQ(run.warnings, std::vector<std::string>());
    EXPECT_NEAR(run.norms.at("velocity_l2") / better.norms.at("velocity_l2"), 1, 1e-3);
  }
}

TEST(Examples, ThePapersStudiesAreValid) {
  unsigned n_studies = 0;
  for (const auto &file : std::filesystem::directory_iterator(SURFLOW_EXAMPLES "/paper")) {
    EXPECT_NO_THROW(check_parameter_file(file.path(), {"Solver/Memory limit=16"}, Communicator()))
        << file.path();
    ++n_studies;
  }
  EXPECT_GT(n_studies, 0U);
}

} // namespace

} // namespace surflow
