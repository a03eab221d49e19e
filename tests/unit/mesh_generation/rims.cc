// Meshes of surfaces with rims, from cuts and from open files.

#include <surflow/formula/program.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

namespace surflow {
namespace {

struct Expected {
  double area;
  unsigned n_rims;
  std::size_t n_corners;
  double tolerance = 1e-4;
};

void expect_mesh(const SurfaceSettings &settings, const Expected &expected) {
  Log log;
  const SurfaceMesher mesher(settings, log);
  const Surface &surface = mesher.surface();
  EXPECT_EQ(surface.n_rims(), expected.n_rims);
  EXPECT_EQ(surface.rims.corners.size(), expected.n_corners);
  for (const std::optional<double> size : {std::optional<double>(), {surface.size()}}) {
    const MeshImage image = image_on_surface(mesher.quad_mesh(size), surface);
    EXPECT_FALSE(image.fault);
    EXPECT_NEAR(image.area / expected.area, 1, expected.tolerance);
  }
}

SurfaceSettings with_cuts(const std::string &level_set, const std::vector<std::string> &cuts) {
  SurfaceSettings settings;
  settings.level_set = parse_formula(level_set);
  for (const std::string &cut : cuts)
    settings.rims.push_back({cut, parse_formula(cut), {}});
  return settings;
}

TEST(Cuts, LeaveTheirAreasRimsAndCorners) {
  const std::string sphere = "x^2 + y^2 + z^2 - 1";
  const std::vector<std::pair<SurfaceSettings, Expected>> cases{
      {with_cuts(sphere, {"z - 0.99999"}), {2 * M_PI * 1.99999, 1, 0}},
      {with_cuts(sphere, {"-x", "-y", "-z"}), {M_PI / 2, 1, 3}},
      {with_cuts("z", {"max(abs(x), abs(y)) - 1", "min(x, y)"}), {3, 1, 6}},
      {with_cuts("z", {"x - 1", "y - 0.05*x", "-y - 0.05*x"}), {0.05, 1, 3}},
      {with_cuts("z", {"x^2 + y^2 - 1", "0.25 - (x - 0.499)^2 - y^2"}), {0.75 * M_PI, 2, 0}},
      {with_cuts("z", {"sqrt(x^2 + y^2) - 1 - 0.3*cos(7*atan2(y, x))"}), {1.045 * M_PI, 1, 0}},
      {with_cuts("z - 1e-6", {"(x - 1e-3)^2 + y^2 - 1e-10"}), {1e-10 * M_PI, 1, 0}},
      // The tip of the cone is cut away, and far out the catenoid's formula overflows.
      {with_cuts("x^2 + y^2 - z^2", {"0.1 - z", "z - 1"}), {0.99 * std::sqrt(2) * M_PI, 2, 0}},
      {with_cuts("x^2 + y^2 - cosh(z)^2", {"abs(z) - 1"}), {M_PI * (2 + std::sinh(2)), 2, 0}},
      {with_cuts("x^2 + z^2 - 1", {"atan2(x, z) - 3", "-atan2(x, z) - 3", "y^2 - 1"}), {12, 1, 4}}};
  for (const auto &[settings, expected] : cases) {
    SCOPED_TRACE(settings.rims[0].name);
    expect_mesh(settings, expected);
  }
}

TEST(Cuts, KeepTheNormalOfAClosedSurfaceAndElseTheLevelSets) {
  for (const auto &[level_set, sign] : {std::pair("1 - x^2 - y^2 - z^2", 1), {"1 - z", -1}}) {
    Log log;
    const Surface surface = SurfaceMesher(with_cuts(level_set, {"x^2 + y^2 - z"}), log).surface();
    EXPECT_NEAR(normals(*surface.geometry, {{0, 0, 1}})[0][2], sign, 1e-12);
  }
}

/// The triangles of a grid on the unit square whose middles are kept, as a file.
class GridFile {
public:
  GridFile(
      int n, const std::function<Point(double, double)> &map,
      const std::function<bool(double, double)> &keeps = [](double, double) { return true; }) {
    settings.file = testing::TempDir() + "grid-" + std::to_string(getpid()) + ".obj";
    std::ofstream file(*settings.file);
    file.precision(17);
    for (int j = 0; j <= n; ++j)
      for (int i = 0; i <= n; ++i) {
        const auto [x, y, z] = map(1.0 * i / n, 1.0 * j / n).entries;
        file << "v " << x << ' ' << y << ' ' << z << '\n';
      }
    for (int j = 0; j < n; ++j)
      for (int i = 0, a = j * (n + 1) + 1; i < n; ++i, ++a) {
        if (keeps((i + 0.67) / n, (j + 0.33) / n))
          file << "f " << a << ' ' << a + 1 << ' ' << a + n + 2 << '\n';
        if (keeps((i + 0.33) / n, (j + 0.67) / n))
          file << "f " << a << ' ' << a + n + 2 << ' ' << a + n + 1 << '\n';
      }
  }
  GridFile(const GridFile &) = delete;
  GridFile &operator=(const GridFile &) = delete;
  ~GridFile() { std::filesystem::remove(settings.file.value_or("")); }

  SurfaceSettings settings;
};

Point flat(double u, double v) {
  return {u, v, 0};
}

TEST(OpenMeshes, KeepTheirCorners) {
  expect_mesh(GridFile(1,
                       [](double u, double v) {
                         return Point{5 * u, v, v};
                       })
                  .settings,
              {5 * std::sqrt(2), 1, 4, 1e-6});
  expect_mesh(GridFile(20, flat, [](double u, double v) { return u < 0.5 || v < 0.5; }).settings,
              {0.75, 1, 6, 1e-6});
}

TEST(OpenMeshes, LoseTheTeethOfACrop) {
  const auto ring = [](double u, double v) {
    const double r = std::hypot(u - 0.5, v - 0.5);
    return r > 0.15 && r < 0.47;
  };
  const GridFile crop(60, flat, ring);
  Log log;
  EXPECT_TRUE(SurfaceMesher(crop.settings, log).surface().rims.named[0].is_jagged);
  expect_mesh(crop.settings, {M_PI * (0.47 * 0.47 - 0.15 * 0.15), 2, 0, 5e-3});
}

TEST(OpenMeshes, DoNotShrinkFromTheirRimsAndCanBeCut) {
  GridFile tube(40, [](double u, double v) {
    return Point{0.3 * std::cos(2 * M_PI * u), 0.3 * std::sin(2 * M_PI * u), 3 * v};
  });
  expect_mesh(tube.settings, {1.8 * M_PI, 2, 0, 2e-3});
  tube.settings.rims.push_back({"half", parse_formula("x"), {}});
  expect_mesh(tube.settings, {0.9 * M_PI, 1, 4, 2e-3});
}

TEST(OpenMeshes, KeepTheWidthOfANeck) {
  const GridFile catenoid(60, [](double u, double v) {
    const double r = 0.2 * std::cosh(4.8 * v - 2.4);
    return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u), 0.2 * (4.8 * v - 2.4)};
  });
  Log log;
  std::vector<Point> waist{{0.2, 0, 0}};
  project_to_surface(SurfaceMesher(catenoid.settings, log).surface(), waist);
  EXPECT_NEAR(waist[0][0], 0.2, 1e-3);
}

TEST(OpenMeshes, DoNotBendTowardsAnotherSheet) {
  const GridFile stack(
      41,
      [](double u, double v) {
        return u < 0.5 ? Point{2 * u, v, 0} : Point{2 * u - 1, v, 0.1};
      },
      [](double u, double) { return std::abs(u - 0.5) > 0.5 / 41; });
  Log log;
  const Surface surface = SurfaceMesher(stack.settings, log).surface();
  for (const Point &normal : normals(*surface.geometry, {{0, 0.5, 0}, {0.5, 1, 0.1}}))
    EXPECT_NEAR(normal[2], 1, 1e-3);
}

TEST(OpenMeshes, AMoebiusStripIsRefused) {
  const GridFile strip(24, [](double u, double v) {
    const double r = 1 + (v - 0.5) / 2 * std::cos(M_PI * u);
    return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u),
                 (v - 0.5) / 2 * std::sin(M_PI * u)};
  });
  Log log;
  EXPECT_THAT([&] { SurfaceMesher(strip.settings, log); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("Moebius")));
}

} // namespace
} // namespace surflow
