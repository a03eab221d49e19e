// The stream function z + a x² has one maximum at the north pole up to a = 1/2, and beyond that
// two, at z = 1/2a. Its parts have the degrees 1 and 2, which meet the resistances 1 and 3.

#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

#include "run_helpers.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

Entries with_pair(double a) {
  return unit_sphere +
         Entries{concat("Definitions=p = z + 3*", a, "*x^2"),
                 "Problem/Force=ny*grad_z(p) - nz*grad_y(p); nz*grad_x(p) - nx*grad_z(p); "
                 "nx*grad_y(p) - ny*grad_x(p)"};
}

void expect_centers(const RunResult &run, const std::vector<Point> &centers, double tolerance) {
  SCOPED_TRACE(name_of(run));
  ASSERT_EQ(run.vortices.size(), centers.size());
  for (std::size_t i = 0; i < centers.size(); ++i)
    EXPECT_LT(norm(Point{run.vortices[i].position} - centers[i]), tolerance);
}

void expect_pair(double a, const Entries &methods) {
  const double z = 1 / (2 * a);
  const double x = std::sqrt(1 - z * z);
  for (const RunResult &run : run_entries(with_pair(a) + methods))
    expect_centers(run, {{x, 0, z}, {0, 0, -1}, {-x, 0, z}}, 0.1 * x);
}

TEST(Ranks, CloseVorticesAreToldApart) {
  expect_pair(0.501, both_formulations);
}

TEST(CloseVortices, CubesTellThemApartToo) {
  expect_pair(0.503, {"Discretization/Method=TraceFEM"});
}

TEST(CloseVortices, AFlatVortexIsOne) {
  for (const Entries &entries : {with_pair(0.5), with_pair(0.499)}) {
    RunResult run = run_entries(entries)[0];
    std::sort(run.vortices.begin(), run.vortices.end(),
              [](const auto &a, const auto &b) { return a.position[2] > b.position[2]; });
    expect_centers(run, {{0, 0, 1}, {0, 0, -1}}, 0.03);
  }
}

} // namespace

} // namespace surflow
