// tests/files has a small file for each way in which real ones have gone wrong.

#include <surflow/base/errors.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include <gmock/gmock.h>

namespace surflow {
namespace {

using testing::HasSubstr;

/// With the half-axes 10, 7 and 12.
constexpr double ellipsoid = 1165;

SurfaceSettings file(const std::string &name) {
  SurfaceSettings settings;
  settings.file = std::filesystem::path(SURFLOW_TEST_FILES) / name;
  return settings;
}

Surface expect_surface(const SurfaceSettings &settings, double area, unsigned n_pieces = 1) {
  SCOPED_TRACE(settings.file->filename());
  Log log;
  Surface surface = SurfaceMesher(settings, log).surface();
  EXPECT_NEAR(surface.area() / area, 1, 0.02);
  EXPECT_EQ(surface.pieces.size(), n_pieces);
  EXPECT_EQ(surface.genus(), 0U);
  return surface;
}

void expect_refusal(const SurfaceSettings &settings, const std::string &entry,
                    const std::string &cause) {
  Log log;
  try {
    const SurfaceMesher mesher(settings, log);
    ADD_FAILURE() << *settings.file;
  } catch (const InputError &error) {
    EXPECT_EQ(error.entry, entry);
    EXPECT_THAT(error.what(), HasSubstr(cause));
  }
}

TEST(RealFiles, AllTheseHoldTheEllipsoid) {
  for (const char *name :
       {"hot_pixel.tif", "ome_physical_size_first.ome.tif", "imagej_one_directory.tif",
        "rectilinear.vtk", "squared_distance.mha", "marching_cubes.stl", "coloured.off",
        "ushort_indices.ply", "polyhedron.vtu", "string_field.vtk"})
    EXPECT_NEAR(expect_surface(file(name), ellipsoid).max_curvature, 12.0 / 49, 0.025) << name;
}

TEST(RealFiles, LabelsAreJoinedOrChosen) {
  expect_surface(file("many_labels.tif"), 12 * 4 * M_PI * 64, 12);
  SurfaceSettings settings = file("doublet.tif");
  for (const double label : {1, 2}) {
    settings.label = label;
    expect_surface(settings, 2400);
  }
  settings.label = 3;
  expect_refusal(settings, "Surface/Label", "has 1, 2.");
}

TEST(RealFiles, AMovieNeedsAFrame) {
  for (const char *name : {"plain_4d.tif", "time_series.tif"}) {
    SurfaceSettings settings = file(name);
    expect_refusal(settings, "Surface/Frame", "3 frames");
    for (const unsigned frame : {1, 2, 3}) {
      settings.frame = frame;
      expect_surface(settings, 4 * M_PI * std::pow(9 + frame, 2));
    }
    settings.frame = 4;
    expect_refusal(settings, "Surface/Frame", "from 1 to 3");
  }
}

TEST(RealFiles, AxesAndUnitsComeFromTheDescription) {
  for (const char *name : {"slices_as_channels.tif", "mixed_units.ome.tif"})
    EXPECT_EQ(expect_surface(file(name), 100 * M_PI).unit, "µm");
}

TEST(RealFiles, MeshesAreMendedButNotClosedOverAnOpening) {
  expect_surface(file("two_physical_groups.msh"), 800 * M_PI, 2);
  expect_surface(file("loose_fin.ply"), 4 * M_PI);
  EXPECT_EQ(expect_surface(file("open_cap.ply"), 2 * M_PI).n_rims(), 1U);
}

TEST(RealFiles, SmoothingKeepsANeckAndNarrowGaps) {
  expect_surface(file("budded_vesicle.ply"), 13.66);
  SurfaceSettings stack = file("disc_stack.ply");
  stack.smoothing_length = 0.08;
  expect_surface(stack, 32.8);
}

} // namespace
} // namespace surflow
