#include "../warnings.h"
#include "samples.h"

#include <map>

namespace surflow::samples {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using MeshFile = FileTest;
using ImageFile = FileTest;

double volume(const SurfaceMesh &mesh) {
  double sum = 0;
  const auto add = [&](unsigned a, unsigned b, unsigned c) {
    const auto &v = mesh.vertices;
    sum += dot(v[a] - v[0], cross(v[b] - v[0], v[c] - v[0])) / 6;
  };
  for (const auto &[a, b, c] : mesh.triangles)
    add(a, b, c);
  for (const auto &[a, b, c, d] : mesh.quads) {
    add(a, b, c);
    add(a, c, d);
  }
  return sum;
}

std::string replaced(const std::string &text, char letter, const std::string &by) {
  std::string result;
  for (const char c : text)
    result += c == letter ? by : std::string(1, c);
  return result;
}

std::string as_utf16(const std::string &text) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : text)
    bytes += {letter, '\0'};
  return bytes;
}

/// A cube in each format that has double precision. The volume formats hold a hexahedron.
std::map<std::string, std::string> cube_files(const Soup &soup) {
  const std::string points = soup.vertex_lines();
  const auto ply = [](const std::string &format) {
    return "ply\nformat " + format +
           " 1.0\nelement vertex 8\nproperty double x\nproperty double y\n"
           "property double z\nelement face 6\nproperty list uchar int "
           "vertex_indices\nend_header\n";
  };
  const auto xml = [&](const std::string &type, const std::string &count,
                       const std::string &cells) {
    return concat("<VTKFile type='", type, "' version='0.1'><", type, "><Piece NumberOfPoints='8' ",
                  count,
                  "><Points><DataArray type='Float64' NumberOfComponents='3' format='ascii'>\n",
                  points, "</DataArray></Points>", cells, "</Piece></", type, "></VTKFile>\n");
  };
  const auto array = [](const std::string &name, const std::string &values) {
    return concat("<DataArray type='Int32' Name='", name, "' format='ascii'>", values,
                  "</DataArray>");
  };
  std::string binary_ply = ply("binary_little_endian") + bytes_of(soup.vertices);
  std::string stl = "solid my facet\n";
  for (const auto &face : soup.faces) {
    binary_ply += '\4' + bytes_of(face);
    for (const unsigned i : {1, 2})
      stl += "facet normal 0 0 0\nouter loop\n" +
             Soup{{soup.vertices[face[0]], soup.vertices[face[i]], soup.vertices[face[i + 1]]}, {}}
                 .vertex_lines("vertex ") +
             "endloop\nendfacet\n";
  }
  std::string nodes;
  std::string elements;
  for (unsigned i = 0; i < 8; ++i)
    nodes += Soup{{soup.vertices[i]}, {}}.vertex_lines(concat(i + 11, ' '));
  for (unsigned i = 0; i < 6; ++i)
    elements += Soup{{}, {soup.faces[i]}}.face_lines(concat(i + 1, " 3 2 0 1"), 11);
  return {
      {"cube.OBJ", soup.obj() + "l 1 2\n"},
      {"cube.stl", stl + "endsolid\n"},
      {"cube.off", "OFF\n8 6 0\n" + points + soup.face_lines()},
      {"cube.ply", ply("ascii") + points + soup.face_lines()},
      {"binary.ply", binary_ply},
      {"cube.vtk", "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 8 double\n" +
                       points + "POLYGONS 6 30\n" + soup.face_lines()},
      {"cube.vtp", xml("PolyData", "NumberOfPolys='6'",
                       "<Polys>" + array("connectivity", soup.face_lines(" ")) +
                           array("offsets", "4 8 12 16 20 24") + "</Polys>")},
      {"volume.vtu", xml("UnstructuredGrid", "NumberOfCells='1'",
                         "<Cells>" + array("connectivity", "0 1 2 3 4 5 6 7") +
                             array("offsets", "8") + array("types", "12") + "</Cells>")},
      {"cube.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n" + nodes +
                       "$EndNodes\n$Elements\n6\n" + elements + "$EndElements\n"},
      {"volume.msh",
       "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 8 1 8\n3 1 0 8\n1\n2\n3\n4\n5\n6\n7\n8\n" +
           points + "$EndNodes\n$Elements\n1 1 1 1\n3 1 5 1\n1 1 2 3 4 5 6 7 8\n$EndElements\n"}};
}

TEST_F(MeshFile, EveryFormatKeepsDoublePrecision) {
  for (const auto &[name, bytes] : cube_files(cube().moved(0.1, {1e4, 0, 0}))) {
    SCOPED_TRACE(name);
    const SurfaceMesh mesh = read(name, bytes);
    EXPECT_EQ(mesh.vertices.size(), 8U);
    EXPECT_EQ(mesh.triangles.size() + 2 * mesh.quads.size(), 12U);
    ASSERT_EQ(mesh.pieces.size(), 1U);
    EXPECT_EQ(mesh.pieces[0].genus, 0U);
    EXPECT_NEAR(mesh.pieces[0].area, 0.06, 1e-11);
    EXPECT_NEAR(volume(mesh), 0.001, 1e-12);
  }
}

TEST_F(MeshFile, BinaryStlMayStartLikeText) {
  const Soup soup = cube();
  std::string stl = "solid" + std::string(75, ' ') + bytes_of<unsigned>({12});
  for (const auto &face : soup.faces)
    for (const unsigned i : {1, 2}) {
      std::vector<float> numbers(3);
      for (const unsigned corner : {face[0], face[i], face[i + 1]})
        for (const double coordinate : soup.vertices[corner].entries)
          numbers.push_back(float(coordinate));
      stl += bytes_of(numbers) + std::string(2, '\0');
    }
  EXPECT_NEAR(volume(read("cube.stl", stl)), 1, 1e-14);
  EXPECT_THAT(refusal("cut.stl", stl.substr(0, 300)), HasSubstr("valid STL"));
}

TEST_F(MeshFile, TextMayBeSavedByAnyEditor) {
  const std::string obj = cube().obj();

  for (const std::string &text :
       {"\xEF\xBB\xBF" + obj, as_utf16(obj), replaced(obj, ' ', "\t"), replaced(obj, '\n', "\r"),
        replaced(obj, '\n', " # 1,5 \xB5m\r\n\r\n"), obj.substr(0, obj.size() - 1)})
    EXPECT_NEAR(volume(read("cube.obj", text)), 1, 1e-14);
  EXPECT_THAT(refusal("comma.obj", replaced(cube().moved(1.5, {}).obj(), '.', ",")),
              HasSubstr("line 2 has a comma"));
}

TEST_F(MeshFile, VtkMayHaveMetadataStripsOrUtf16) {
  const std::string strip =
      "# vtk DataFile Version 4.2\n1, 2, 3\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n"
      "0 0 0 1 0 0 0 1 0 0 0 1\nMETADATA\nINFORMATION 0\n\nTRIANGLE_STRIPS 1 7\n6 0 1 2 3 0 1\n";
  EXPECT_NEAR(volume(read("strip.vtk", strip)), 1.0 / 6, 1e-14);
  EXPECT_NEAR(volume(read("cube.vtp", as_utf16(cube_files(cube()).at("cube.vtp")))), 1, 1e-14);
}

TEST_F(MeshFile, DamagedFilesGetOneMessage) {
  for (const auto &[name, bytes] : cube_files(cube())) {
    // An OBJ file does not say how many faces it has.
    if (const std::string start = bytes.substr(0, bytes.size() * 9 / 10); name == "cube.OBJ")
      EXPECT_EQ(fit(name, start).input_pieces[0].n_rims, 1U);
    else
      refusal(name, start);
    refusal(name, "Dear colleague,\nthe mesh is attached.\n");
    EXPECT_THAT(refusal(name, ""), HasSubstr("empty"));
  }
  EXPECT_THAT(refusal("cube.step", "x"), HasSubstr(".stl"));
  refusal("huge.off", "OFF\n2000000000 2000000000 0\n0 0 0\n");
  refusal("index.obj", cube().obj() + "f 1 2 9\n");
  EXPECT_THAT(refusal("flat.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n"), HasSubstr("no faces"));
  EXPECT_THROW(read_surface_mesh(folder / "missing.stl", log), InputError);
  EXPECT_THROW(read_surface_mesh(folder, log), InputError);
}

TEST_F(MeshFile, GmshRunsNoScript) {
  const std::string script = concat("Printf(\"ran\") > \"", (folder / "trace").string(), "\";\n");
  refusal("script.msh", script + "// $EndElements\n");
  write("cube.msh.opt", script);
  EXPECT_EQ(read("cube.msh", cube_files(cube()).at("cube.msh")).quads.size(), 6U);
  EXPECT_FALSE(std::filesystem::exists(folder / "trace"));
}

TEST_F(MeshFile, VolumeCellsLoseTheirInnerFaces) {
  const Soup cells = cube() + cube().moved(1, {1 + 1e-7, 0, 0});
  const SurfaceMesh mesh =
      read("two.vtk",
           "# vtk DataFile Version 3.0\ntwo\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 16 double\n" +
               cells.vertex_lines() +
               "CELLS 2 18\n8 0 1 2 3 4 5 6 7\n8 8 9 10 11 12 13 14 15\nCELL_TYPES 2\n12 12\n");
  EXPECT_EQ(mesh.quads.size(), 10U);
  EXPECT_NEAR(volume(mesh), 2, 1e-6);
}

TEST_F(MeshFile, HarmlessFaultsAreMendedAndNamed) {
  Soup soup = cube();
  soup.vertices.insert(soup.vertices.end(), {{1e-6, 0, 0}, {5, 5, 5}, {2, 0, 0}});
  soup.faces[0][0] = 8;
  std::reverse(soup.faces[1].begin(), soup.faces[1].end());
  soup.faces.insert(soup.faces.end(), {soup.faces[2], {3, 3, 4}, {0, 1, 10}});
  EXPECT_NEAR(volume(read("rough.obj", soup.obj())), 1, 1e-14);
  EXPECT_THAT(printed, AllOf(HasSubstr("dropped 1 unused vertex, merged 1 duplicate vertex, "
                                       "dropped 2 collapsed or duplicate faces"),
                             HasSubstr("dropped 1 dangling face")));
}

TEST_F(MeshFile, SmallHolesAreFilledAndTouchingBodiesSeparated) {
  Soup holed = sphere();
  const double whole = volume(read("whole.obj", holed.obj()));
  holed.faces.erase(holed.faces.begin() + 1000, holed.faces.begin() + 1005);
  EXPECT_NEAR(volume(read("holed.obj", holed.obj())), whole, 1e-3);
  EXPECT_THAT(printed, HasSubstr("filled 1 small hole"));
  for (const Point &shift : {Point{1, 1, 0}, Point{1, 1, 1}}) {
    const SurfaceMesh pair = read("pair.obj", (cube() + cube().moved(1, shift)).obj());
    EXPECT_EQ(describe_topology(pair.pieces), "2 pieces of genus 0");
    EXPECT_NEAR(volume(pair), 2, 1e-14);
  }
}

TEST_F(MeshFile, PolygonsAreSplit) {
  Soup soup = cube();
  soup.vertices.push_back({0.5, 0, 0});
  soup.faces[0] = {0, 3, 2, 1, 8};
  soup.faces[2] = {0, 8, 1, 5, 4};
  const SurfaceMesh mesh = read("pentagons.obj", soup.obj());
  EXPECT_EQ(mesh.triangles.size(), 10U);
  EXPECT_NEAR(volume(mesh), 1, 1e-14);
}

TEST_F(MeshFile, APieceWithinAnotherBoundsACavity) {
  const SurfaceMesh mesh =
      read("three.obj",
           (cube().moved(1, {1, 1, 1}) + cube().moved(3, {}) + cube().moved(-2, {-1, 0, 0})).obj());
  ASSERT_EQ(mesh.pieces.size(), 3U);
  EXPECT_NEAR(mesh.pieces[0].area, 54, 1e-12);
  EXPECT_NEAR(volume(mesh), 27 - 1 + 8, 1e-12);
}

TEST_F(MeshFile, FaultsOfTopologyAreCountedAndLocated) {
  Soup tube = cube();
  tube.faces.erase(tube.faces.begin(), tube.faces.begin() + 2);
  EXPECT_EQ(fit("tube.obj", tube.obj()).input_pieces[0].n_rims, 2U);
  EXPECT_THAT(refusal("wall.obj", (cube() + cube().moved(1, {1, 0, 0})).obj()),
              AllOf(HasSubstr("4 non-manifold edges"), HasSubstr("at (1, ")));
  EXPECT_THAT(refusal("overlap.obj", (sphere() + sphere().moved(0.9, {1, 0, 0})).obj()),
              HasSubstr("passes through itself"));
  const Soup klein = sheet(9, 9, [](double u, double v) {
    const double r = 3 + std::cos(M_PI * u) * std::sin(2 * M_PI * v);
    return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u), std::cos(2 * M_PI * v)};
  });
  EXPECT_THAT(refusal("klein.obj", klein.obj()), HasSubstr("no inside and outside"));
}

/// An uncompressed stack of 8-bit pages.
std::string tiff(const std::array<int, 3> &shape, const std::string &data,
                 const std::string &description) {
  const unsigned page_bytes = shape[0] * shape[1];
  const unsigned text_place = 16 + unsigned(data.size());
  const std::string body = bytes_of<unsigned>({2, 1}) + data + description + '\0';
  std::string file =
      std::string("II*\0", 4) + bytes_of<unsigned>({8 + unsigned(body.size())}) + body;
  for (int page = 0; page < shape[2]; ++page) {
    // Tag, type, count and value. Both resolutions are the fraction 2/1 at byte 8.
    const std::vector<std::array<unsigned, 4>> entries{
        {256, 4, 1, unsigned(shape[0])},
        {257, 4, 1, unsigned(shape[1])},
        {258, 3, 1, 8},
        {262, 3, 1, 1},
        {270, 2, unsigned(description.size()) + 1, text_place},
        {273, 4, 1, 16 + page * page_bytes},
        {279, 4, 1, page_bytes},
        {282, 5, 1, 8},
        {283, 5, 1, 8}};
    file += bytes_of<std::uint16_t>({std::uint16_t(entries.size())});
    for (const auto &[tag, type, count, value] : entries)
      file += bytes_of<unsigned>({tag | type << 16, count, value});
    file += bytes_of<unsigned>({page + 1 < shape[2] ? unsigned(file.size()) + 4 : 0});
  }
  return file;
}

/// A ball of radius 4 about (5, 6.5, 7) from the first voxel, with the spacing (0.5, 0.5, 1).
constexpr std::array ball_shape{22, 26, 14};
std::string ball() {
  return voxels<std::uint8_t>(ball_shape, [](const Point &p) {
    return 100 - 90 * std::tanh(norm({p[0] / 2 - 5, p[1] / 2 - 6.5, p[2] - 7}) - 4);
  });
}

std::map<std::string, std::string> ball_files() {
  std::string numbers;
  for (const char value : ball())
    numbers += concat(unsigned(std::uint8_t(value)), ' ');
  return {
      {"ball.nrrd", nrrd("uchar", ball_shape, ball(),
                         "space dimension: 3\nspace origin: (1,2,3)\nspace directions: "
                         "(0,0.5,0) (-0.5,0,0) (0,0,1)\n")},
      {"ball.mha",
       "ObjectType = Image\nNDims = 3\nTransformMatrix = 0 1 0 -1 0 0 0 0 1\nOffset = 1 2 3\n"
       "ElementSpacing = 0.5 0.5 1\nDimSize = 22 26 14\nElementType = "
       "MET_UCHAR\nElementDataFile = LOCAL\n" +
           ball()},
      {"ball.vti", "<VTKFile type='ImageData' version='0.1'><ImageData WholeExtent='0 21 0 25 "
                   "1 14' Origin='1 2 2' "
                   "Spacing='0.5 0.5 1' Direction='0 -1 0 1 0 0 0 0 1'><Piece Extent='0 21 0 "
                   "25 1 14'><PointData>"
                   "<DataArray type='UInt8' Name='grey' format='ascii'>" +
                       numbers + "</DataArray></PointData></Piece></ImageData></VTKFile>"},
      {"ball.tif", tiff(ball_shape, ball(), "ImageJ=1.53\nimages=14\nslices=14\nunit=micron\n")}};
}

void expect_ball(const FittedSurface &surface, const Point &center, double radius) {
  for (unsigned axis = 0; axis < 3; ++axis)
    for (const double side : {-radius, radius}) {
      Point point = center;
      point[axis] += side;
      double value = 0;
      surface.level_set->evaluate(&point, 1, 0, &value);
      EXPECT_NEAR(value, 0, 0.02 * radius) << to_string(point);
    }
}

TEST_F(ImageFile, EveryFormatPlacesTheObject) {
  settings.iso_value = 100;
  for (const auto &[name, bytes] : ball_files()) {
    SCOPED_TRACE(name);
    expect_ball(fit(name, bytes), name == "ball.tif" ? Point{5, 6.5, 7} : Point{-5.5, 7, 10}, 4);
    EXPECT_THAT(warning_texts(log), testing::IsEmpty());
    refusal(name, bytes.substr(0, bytes.size() * 9 / 10));
    refusal(name, "Dear colleague,\nthe image is attached.\n");
  }
}

TEST_F(ImageFile, SpacingCanBeSet) {
  settings.iso_value = 100;
  fit("plain.tif", tiff(ball_shape, ball(), "no spacing"));
  EXPECT_THAT(warning_texts(log), testing::ElementsAre(HasSubstr("Voxel spacing")));
  settings.voxel_spacing = Point{1e-6, 1e-6, 2e-6};
  expect_ball(fit("plain.tif", tiff(ball_shape, ball(), "no spacing")), {10e-6, 13e-6, 14e-6},
              8e-6);
  EXPECT_THAT(warning_texts(log), testing::IsEmpty());
}

TEST_F(ImageFile, UnusableImagesAreRefused) {
  EXPECT_THAT(refusal("huge.nrrd", nrrd("uchar", {2000, 2000, 2000}, "x")),
              HasSubstr("the limit is"));
  EXPECT_THAT(refusal("slice.nrrd", nrrd("uchar", {2, 2, 1}, "abcd")), HasSubstr("3D stack"));
  EXPECT_THAT(refusal("blank.nrrd", nrrd("uchar", {2, 2, 2}, "aaaaaaaa")), HasSubstr("no object"));
  EXPECT_THAT(refusal("nan.nrrd", nrrd("float", {2, 2, 2}, bytes_of(std::vector<float>(8, NAN)))),
              HasSubstr("not a number"));
  EXPECT_THAT(refusal("two.tif", tiff(ball_shape, ball(), "ImageJ=1.53\nchannels=2\nslices=7\n"),
                      "Surface/Channel"),
              HasSubstr("2 channels"));
  EXPECT_THROW(read("ball.nrrd", nrrd("uchar", ball_shape, ball())), InputError);
  settings.iso_value = 300;
  EXPECT_THAT(refusal("ball.nrrd", nrrd("uchar", ball_shape, ball()), "Surface/Iso value"),
              HasSubstr("range from 10 to 189"));
}

} // namespace
} // namespace surflow::samples
