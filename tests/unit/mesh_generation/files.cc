#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/surface_files/surface_mesh.h>

#include "mesh_checks.h"

#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

namespace surflow {
namespace {

using testing::HasSubstr;
namespace fs = std::filesystem;

const std::string cube = "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\n"
                         "v -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n"
                         "f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";
const std::string octahedron = "v 1 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n"
                               "f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n"
                               "f 2 1 6\nf 3 2 6\nf 4 3 6\nf 1 4 6\n";

class MeshFiles : public testing::Test {
protected:
  MeshFiles() { fs::create_directories(folder); }
  ~MeshFiles() override { fs::remove_all(folder); }

  fs::path write(const std::string &name, const std::string &text) const {
    std::ofstream(folder / name) << text;
    return folder / name;
  }

  SurfaceSettings mesh_beside(const std::string &obj, const std::string &formula) const {
    SurfaceSettings settings = settings_for(formula);
    settings.file = write("given.obj", obj);
    return settings;
  }

  /// Runs surflow-mesh in the folder, and returns its exit status.
  int run(const std::string &arguments) {
    const int status = std::system(concat("cd ", folder, " && ", fs::path(SURFLOW_MESH_PROGRAM),
                                          " ", arguments, " >out 2>errors")
                                       .c_str());
    errors = concat(std::ifstream(folder / "errors").rdbuf());
    return WEXITSTATUS(status);
  }

  fs::path folder = fs::temp_directory_path() / concat("surflow_mesh_files_", getpid());
  std::string errors;
  Log log;
};

TEST_F(MeshFiles, QuadsAreKeptAndProjected) {
  const SurfaceMesher mesher(mesh_beside(cube, "x^2 + y^2 + z^2 - 2.5"), log);
  const QuadMesh mesh = mesher.quad_mesh({});
  EXPECT_EQ(mesh.quads.size(), 6);
  EXPECT_EQ(mesh.refinements, 0);
  expect_valid(mesh, mesher.surface());
  // The edges are 1.83 long.
  EXPECT_EQ(mesher.quad_mesh(0.25).refinements, 3);
}

TEST_F(MeshFiles, TrianglesAreSplit) {
  const SurfaceMesher mesher(mesh_beside(octahedron, unit_sphere), log);
  EXPECT_EQ(mesher.quad_mesh({}).quads.size(), 24);
  expect_valid(mesher.quad_mesh({}), mesher.surface());
}

TEST_F(MeshFiles, AMeshOfAnotherSurfaceIsRefused) {
  EXPECT_THAT(refusal(mesh_beside(cube, "x^2 + y^2 + z^2 - 100"), "Surface/File"),
              HasSubstr("at a distance of 8.26"));
  EXPECT_THAT(refusal(mesh_beside(cube, "(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.16"), "Surface/File"),
              HasSubstr("it has 1 piece of genus 0, and the level set has 1 piece of genus 1"));
}

TEST_F(MeshFiles, TheProgramWritesWhatCanBeReadAndMeshedAgain) {
  write("torus.prm", "subsection Surface\n"
                     "set Level set = (sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.16\nend\n");
  ASSERT_EQ(run("torus.prm coarse.msh"), 0) << errors;
  ASSERT_EQ(run("torus.prm fine.vtu --set Discretization/Refinements=1"), 0) << errors;
  const SurfaceMesh coarse = read_surface_mesh(folder / "coarse.msh", log);
  const SurfaceMesh fine = read_surface_mesh(folder / "fine.vtu", log);
  EXPECT_EQ(fine.quads.size(), 4 * coarse.quads.size());
  for (const SurfaceMesh &mesh : {coarse, fine})
    for (const Point &p : mesh.vertices)
      ASSERT_NEAR(std::hypot(std::hypot(p[0], p[1]) - 1, p[2]), 0.4, 1e-14);

  SurfaceSettings settings;
  settings.file = folder / "fine.vtu";
  const SurfaceMesher mesher(settings, log);
  EXPECT_EQ(describe_topology(mesher.surface().pieces), "1 piece of genus 1");
  EXPECT_NEAR(mesher.surface().area() / (1.6 * M_PI * M_PI), 1, 0.02);
  expect_valid(mesher.quad_mesh({}), mesher.surface());
}

TEST_F(MeshFiles, TheProgramRefusesBadInputAndKeepsEarlierFiles) {
  write("plane.prm", "subsection Surface\nset Level set = z\nend\n");
  write("own.prm", "subsection Surface\nset File = old.vtu\nend\n");
  write("old.vtu", "old");
  EXPECT_EQ(run("plane.prm old.vtu"), 2);
  EXPECT_THAT(errors, HasSubstr("plane.prm:2: Surface/Level set: The surface is not closed"));
  EXPECT_EQ(run("own.prm old.vtu"), 2);
  EXPECT_THAT(errors, HasSubstr("would replace"));
  EXPECT_EQ(fs::file_size(folder / "old.vtu"), 3);
  EXPECT_EQ(run("plane.prm mesh.stl"), 2);
  EXPECT_THAT(errors, HasSubstr(".msh or .vtu"));
  EXPECT_EQ(run("plane.prm missing/mesh.msh"), 2);
  EXPECT_THAT(errors, HasSubstr("cannot be written to"));
  EXPECT_EQ(run("plane.prm"), 2);
}

} // namespace
} // namespace surflow
