// The curved cells, folds, regions and colours of mesh files.

#include "mesh_files.h"

namespace surflow::mesh_files {
namespace {

using CurvedCells = MeshFileTest;
using MeshData = MeshFileTest;

/// The nodes of a kind of cell, by the corners whose mean each is.
using Layout = std::vector<std::vector<unsigned>>;
const Layout six_nodes{{0}, {1}, {2}, {0, 1}, {1, 2}, {2, 0}};
const Layout ten_nodes{{0},       {1},       {2},       {0, 0, 1}, {0, 1, 1},
                       {1, 1, 2}, {1, 2, 2}, {2, 2, 0}, {2, 0, 0}, {0, 1, 2}};
const Layout eight_nodes{{0}, {1}, {2}, {3}, {0, 1}, {1, 2}, {2, 3}, {3, 0}};
const Layout nine_nodes{{0}, {1}, {2}, {3}, {0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}};

/// The cells with these corners, under a map.
template <class Map>
Draft mapped(const std::vector<std::vector<Point>> &cells, int type, const Layout &layout,
             const Map &map) {
  Draft draft;
  for (const std::vector<Point> &corners : cells) {
    Draft::Cell &cell = draft.cells.emplace_back(Draft::Cell{type, {}});
    for (const std::vector<unsigned> &parents : layout) {
      Point mean{};
      for (const unsigned corner : parents)
        mean += 1.0 / parents.size() * corners[corner];
      cell.nodes.push_back(draft.points.size());
      draft.points.push_back(map(mean));
    }
  }
  return draft.join();
}

double height_at(const Surface &surface, const Point &x) {
  return height_of(*surface.geometry, x).value;
}

double datum_at(const Surface &surface, unsigned number, const Point &x) {
  return height_of(*surface.data.at(number).components[0], x).value;
}

TEST_F(CurvedCells, KeepAQuadraticShapeInEachKind) {
  const auto map = [](const Point &x) {
    return Point{x[0], x[1] + x[0] * (1 - x[0]), 0.5 * x[0] * x[0]};
  };
  const std::vector<std::vector<Point>> square{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}};
  const std::vector<std::vector<Point>> halves{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}},
                                               {{1, 1, 0}, {0, 1, 0}, {0, 0, 0}}};
  const std::vector<std::string> files{
      mapped(halves, 9, six_nodes, map).msh(),     mapped(halves, 21, ten_nodes, map).msh(),
      mapped(square, 16, eight_nodes, map).msh(),  mapped(square, 10, nine_nodes, map).msh(),
      mapped(halves, 0, six_nodes, map).vtk(22),   mapped(halves, 0, ten_nodes, map).vtk(69),
      mapped(square, 0, eight_nodes, map).vtk(23), mapped(square, 0, nine_nodes, map).vtk(70)};
  for (const std::string &text : files) {
    SCOPED_TRACE(text);
    const Surface surface = surface_of(text, text[0] == '$' ? ".msh" : ".vtk");
    // The area is the integral of sqrt(1 + x²), and that of the corners' square is 1.118.
    EXPECT_NEAR(surface.area(), (std::sqrt(2) + std::asinh(1)) / 2, 1e-3);
    EXPECT_NEAR(height_at(surface, map({0.3, 0.6, 0})), 0, 3e-4);
    EXPECT_TRUE(surface.rims.enclose(map({0.3, 0.998, 0})));
    EXPECT_FALSE(surface.rims.enclose(map({0.3, 1.002, 0})));
    EXPECT_EQ(surface.rims.corners.size(), 4U);
  }
}

TEST_F(CurvedCells, OfAVolumeGiveItsCurvedBoundary) {
  std::vector<std::vector<Point>> octants;
  for (const double x : {-1, 1})
    for (const double y : {-1, 1})
      for (const double z : {-1, 1})
        octants.push_back({{x, 0, 0}, {0, y, 0}, {0, 0, z}, {0, 0, 0}});
  const auto inflate = [](const Point &x) { return norm(x) > 0.6 ? normalized(x) : x; };
  Layout layout{{0}, {1}, {2}, {3}, {0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
  const std::string msh = mapped(octants, 11, layout, inflate).msh();
  std::swap(layout[8], layout[9]);
  const std::string vtk = mapped(octants, 0, layout, inflate).vtk(24);
  // At the centre of a face, each corner has the weight -1/9 and each other node 4/9. That point
  // lies 0.32 above the flat face.
  const double centre = (4 * std::sqrt(2) - 1) / 9;
  for (const Surface &surface : {surface_of(msh), surface_of(vtk, ".vtk")}) {
    EXPECT_EQ(surface.pieces.size(), 1U);
    EXPECT_NEAR(height_at(surface, {centre, -centre, centre}), 0, 0.01);
  }
}

TEST(SharpFolds, KeepTheTopologyOfACoarseMesh) {
  SurfaceSettings settings;
  settings.file = std::filesystem::path(SURFLOW_TEST_FILES) / "coarse_facets.ply";
  Log log;
  const Surface surface = SurfaceMesher(settings, log).surface();
  EXPECT_EQ(describe_topology(surface.pieces), "1 piece of genus 0");
  // Fins without a thickness hold 4% of the faces' area.
  EXPECT_NEAR(surface.area() / 12.817, 1, 0.05);
  // The quads grow in number as this shrinks.
  EXPECT_GT(surface.smoothing_length, 0.04);
}

TEST_F(MeshData, RegionsGiveTheirTagsAndTheirShapes) {
  Draft draft = Draft::grid(10, 10, [](double u, double v) { return Point{u, v, 0}; });
  draft.names = {"2 7 \"raft\""};
  for (Draft::Cell &cell : draft.cells)
    cell.group = draft.middle(cell)[0] < 0.3 ? 7 : 3;
  for (const char *array : {"region", "raft", ""})
    settings.data.emplace_back().array = array;
  const Surface surface = surface_of(draft.msh());
  for (const auto &[x, is_raft] : {std::pair(0.0, true), {0.2999, true}, {0.3001, false}}) {
    EXPECT_EQ(datum_at(surface, 0, {x, 0.53, 0}), is_raft ? 7 : 3);
    EXPECT_EQ(datum_at(surface, 1, {x, 0.53, 0}), is_raft ? 1 : 0);
    EXPECT_EQ(datum_at(surface, 2, {x, 0.53, 0}), is_raft ? 7 : 3);
  }
  settings.data.resize(1);
  settings.data[0].smoothing_length = 0.05;
  EXPECT_NEAR(datum_at(surface_of(draft.msh()), 0, {0.3, 0.53, 0}), 5, 0.05);
}

TEST_F(MeshData, ObjAndOffFilesGiveColoursAndGroups) {
  const Draft draft = Draft::grid(10, 10, [](double u, double v) { return Point{u, v, 0}; });
  const auto points = [&](const char *start, const char *before, const char *after) {
    std::string text;
    for (const Point &x : draft.points)
      text += concat(start, x[0], ' ', x[1], " 0 ", before, "0.1 ", x[0], " 0.2", after, '\n');
    return text;
  };
  std::string obj = points("v ", "", "");
  std::string faces;
  std::string coloured_faces;
  for (const Draft::Cell &cell : draft.cells) {
    const std::vector<unsigned> &n = cell.nodes;
    obj += concat(draft.middle(cell)[1] < 0.5 ? "g low" : "g high", "\nf ", n[0] + 1, ' ', n[1] + 1,
                  ' ', n[2] + 1, ' ', n[3] + 1, '\n');
    const std::string face = concat("4 ", n[0], ' ', n[1], ' ', n[2], ' ', n[3]);
    faces += face + '\n';
    coloured_faces += concat(face, " 0.1 ", draft.middle(cell)[0], " 0.2\n");
  }
  std::string plain_points;
  for (const Point &x : draft.points)
    plain_points += concat(x[0], ' ', x[1], " 0\n");

  settings.data.emplace_back().array = "green";
  for (const std::string &off : {"COFF\n121 100 0\n" + points("", "", " 1") + faces,
                                 "CNOFF\n121 100 0\n" + points("", "0 0 1 ", " 1") + faces,
                                 "NCOFF\n121 100 0\n" + points("", "", " 1 0 0 1") + faces,
                                 "OFF\n121 100 0\n" + plain_points + coloured_faces})
    EXPECT_NEAR(datum_at(surface_of(off, ".off"), 0, {0.43, 0.5, 0}), 0.43, 0.01) << off;
  settings.data.emplace_back().array = "low";
  const Surface surface = surface_of(obj, ".obj");
  EXPECT_NEAR(datum_at(surface, 0, {0.43, 0.5, 0}), 0.43, 0.01);
  EXPECT_NEAR(datum_at(surface, 1, {0.5, 0.3, 0}), 1, 0.02);
  EXPECT_NEAR(datum_at(surface, 1, {0.5, 0.7, 0}), 0, 0.02);
}

} // namespace
} // namespace surflow::mesh_files
