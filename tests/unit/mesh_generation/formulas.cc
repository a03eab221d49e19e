#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>

#include "../warnings.h"
#include "mesh_checks.h"

namespace surflow {
namespace {

using testing::HasSubstr;

std::string biconcave(const std::string &d) {
  return concat("((", d, ")^2 + x^2 + y^2 + z^2)^3 - 8*(", d, ")^2*(y^2 + z^2) - 0.95^4");
}

/// The same shape, turned, scaled by the size, and moved by some sizes.
std::string moved(const std::string &formula, double size, double distance) {
  const std::array<std::string, 3> axes{"2*x - y + 2*z", "2*x + 2*y - z", "2*y + 2*z - x"};
  std::string result;
  for (const char c : formula)
    result += c >= 'x' && c <= 'z'
                  ? concat("((", axes.at(c - 'x'), ")/(3*", size, ") - ", distance, ")")
                  : std::string(1, c);
  return result;
}

const std::string genus_two = "((x^2 + y^2)^2 - x^2 + y^2)^2 + z^2 - 0.04";
const std::string dziuk = "(x - z^2)^2 + y^2 + z^2 - 1";
const std::string red_cell =
    "4*z^2 - (1 - x^2 - y^2)*(0.207 + 2.003*(x^2 + y^2) - 1.123*(x^2 + y^2)^2)^2";

struct Shape {
  std::string name;
  std::string formula;
  std::size_t pieces;
  unsigned genus;
  /// From a closed form or a quadrature of the meridian, where there is one.
  std::optional<double> area;
};

std::ostream &operator<<(std::ostream &out, const Shape &shape) {
  return out << shape.formula;
}

class GoodShape : public testing::TestWithParam<Shape> {};

TEST_P(GoodShape, IsMeasuredAndMeshedWell) {
  const Shape &shape = GetParam();
  Log log;
  const SurfaceMesher mesher(settings_for(shape.formula), log);
  const Surface &surface = mesher.surface();
  EXPECT_EQ(surface.pieces.size(), shape.pieces);
  EXPECT_EQ(surface.genus(), shape.genus);
  if (shape.area) {
    EXPECT_NEAR(surface.area() / *shape.area, 1, 1e-3);
  }
  EXPECT_GT(values(*surface.geometry, {surface.box.upper})[0], 0);

  const QuadMesh mesh = mesher.quad_mesh({});
  expect_valid(mesh, surface);
  const MeshQuality quality = mesh_quality(mesh);
  EXPECT_GT(quality.min_angle, 40);
  EXPECT_LT(quality.max_angle, 145);
  EXPECT_LT(quality.max_aspect_ratio, 3);
  EXPECT_LT(quality.longest_edge, 1.3 * surface.size() / 4);
  const std::vector<Point> n = normals(*surface.geometry, mesh.vertices);
  for (const auto &quad : mesh.quads)
    for (unsigned i = 0; i < 4; ++i)
      ASSERT_GT(dot(n[quad[i]], n[quad[(i + 1) % 4]]), std::cos(0.65));
}

INSTANTIATE_TEST_SUITE_P(
    SurfaceMesher, GoodShape,
    testing::Values(
        Shape{"sphere", unit_sphere, 1, 0, 4 * M_PI},
        Shape{"micrometres", "x^2 + y^2 + z^2 - 9e-12", 1, 0, 4 * M_PI * 9e-12},
        Shape{"distance", "1 - sqrt(x^2 + y^2 + z^2)", 1, 0, 4 * M_PI},
        Shape{"pole_inside", "1/(x^2 + y^2 + z^2) - 1", 1, 0, 4 * M_PI},
        Shape{"phase_field", "tanh(50*(sqrt(x^2 + y^2 + z^2) - 1))", 1, 0, 4 * M_PI},
        Shape{"biconcave_0", biconcave("0"), 1, 0, 11.7356731211},
        Shape{"biconcave_572", biconcave("sqrt(3/8*0.95^(8/3))"), 1, 0, 13.6751926021},
        Shape{"biconcave_8", biconcave("0.8"), 1, 0, 13.2203508358},
        Shape{"biconcave_96", biconcave("0.96"), 1, 0, 11.6884278970},
        Shape{"far_away", moved(biconcave("0.96"), 1, 1e4), 1, 0, 11.6884278970},
        Shape{"tiny", moved(biconcave("0.8"), 1e-9, 7), 1, 0, 13.2203508358e-18},
        Shape{"huge", moved(biconcave("0.8"), 1e9, 100), 1, 0, 13.2203508358e18},
        Shape{"torus", "(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.16", 1, 1, 1.6 * M_PI *M_PI},
        Shape{"genus_two", moved(genus_two, 1, 300), 1, 2, {}}, Shape{"dziuk", dziuk, 1, 0, {}},
        Shape{"dziuk_moved", moved(dziuk, 1, 1000), 1, 0, {}},
        Shape{"red_cell", red_cell, 1, 0, 8.77107},
        Shape{"polar",
              "sqrt(x^2 + y^2 + z^2) - 1 - cos(3*acos(z/sqrt(x^2 + y^2 + z^2)))/9",
              1,
              0,
              {}},
        Shape{"capsule", "max(abs(x) - 2, 0)^2 + y^2 + z^2 - 1", 1, 0, 12 * M_PI},
        Shape{"nested", "(" + unit_sphere + ")*(x^2 + y^2 + z^2 - 0.25)", 2, 0, 5 * M_PI},
        Shape{"far_apart", "(" + unit_sphere + ")*((x - 1e6)^2 + y^2 + z^2 - 1)", 2, 0, 8 * M_PI},
        Shape{"hidden_drop", "min(" + unit_sphere + ", sqrt((x - 1.01)^2 + y^2 + z^2) - 0.001)", 2,
              0, 4 * M_PI}),
    [](const auto &test) { return test.param.name; });

TEST(SurfaceMesher, MeasuresCurvatureAndThickness) {
  Log log;
  const SurfaceMesher mesher(settings_for(biconcave("0.96")), log);
  // On the axis, (d² + x²)³ = c⁴, and the curvature is φ_yy / φ_x.
  const double s = std::pow(0.95, 4.0 / 3);
  const double x = std::sqrt(s - 0.96 * 0.96);
  EXPECT_NEAR(mesher.surface().max_curvature, (16 * 0.96 * 0.96 - 6 * s * s) / (6 * s * s * x),
              0.2);
  EXPECT_NEAR(mesher.surface().min_thickness, 2 * x, 0.01);
  EXPECT_THAT(mesher.quad_mesh({}).quads, testing::SizeIs(testing::Lt(1200)));
  EXPECT_THAT(warning_texts(log), testing::IsEmpty());
}

TEST(SurfaceMesher, MeasuresADropAMillionTimesSmaller) {
  Log log;
  const SurfaceMesher mesher(settings_for("(" + unit_sphere + ")*((x - 3)^2 + y^2 + z^2 - 1e-12)"),
                             log);
  ASSERT_EQ(mesher.surface().pieces.size(), 2);
  EXPECT_NEAR(mesher.surface().pieces[1].area / 1e-12, 4 * M_PI, 0.02);
  expect_valid(mesher.quad_mesh({}), mesher.surface());
}

TEST(SurfaceMesher, WarnsOfADoubleZeroApartFromTheSurface) {
  Log log;
  const SurfaceMesher mesher(settings_for("(" + unit_sphere + ")*((x - 2)^2 + y^2 + z^2)"), log);
  EXPECT_EQ(mesher.surface().pieces.size(), 1);
  EXPECT_THAT(warning_texts(log), testing::ElementsAre(HasSubstr("zero at (2, 0, 0)")));
}

TEST(SurfaceMesher, DependsNeitherOnTheRunNorOnAFactor) {
  for (const std::string &formula : {unit_sphere, biconcave("0.96")}) {
    Log log;
    const SurfaceMesher plain(settings_for(formula), log);
    const QuadMesh expected = plain.quad_mesh({});
    for (const std::string factor : {"1", "1e-8", "-1e8"}) {
      const SurfaceMesher scaled(settings_for(concat(factor, "*(", formula, ")")), log);
      const QuadMesh mesh = scaled.quad_mesh({});
      ASSERT_EQ(mesh.quads, expected.quads) << factor << " times " << formula;
      for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
        ASSERT_LE(norm(mesh.vertices[v] - expected.vertices[v]), factor == "1" ? 0 : 1e-10);
      const std::vector<Point> point{{0.1, 0.2, 0.3}};
      EXPECT_NEAR(values(*scaled.surface().geometry, point)[0],
                  values(*plain.surface().geometry, point)[0], 1e-12);
    }
  }
}

TEST(SurfaceMesher, HonoursTheMeshSize) {
  Log log;
  const SurfaceMesher mesher(settings_for(unit_sphere), log);
  for (const double size : {0.4, 0.25, 0.1, 0.02}) {
    const QuadMesh coarse = mesher.quad_mesh(size);
    EXPECT_LT(coarse.quads.size(), 7000);
    const QuadMesh mesh = refined_mesh(coarse, mesher.surface(), 0);
    expect_valid(mesh, mesher.surface());
    EXPECT_NEAR(mesh_quality(mesh).longest_edge / size, 1, 0.2);
  }
  EXPECT_LT(mesh_quality(mesher.quad_mesh(100)).longest_edge, 0.6);
  EXPECT_THROW(refined_mesh(mesher.quad_mesh({}), mesher.surface(), 20), InputError);
}

TEST(SurfaceMesher, TakesWhatIsInTheGivenBox) {
  Log log;
  const Box box{{-1, -1, -1e6}, {1.1, 1, 1}};
  const SurfaceMesher mesher(settings_for("(" + unit_sphere + ")*(x - 1.2)", box), log);
  EXPECT_NEAR(mesher.surface().area(), 4 * M_PI, 0.02);
  EXPECT_EQ(mesher.surface().box.lower.entries, box.lower.entries);
  expect_valid(mesher.quad_mesh({}), mesher.surface());
}

TEST(SurfaceMesher, RefusesWhatIsNoClosedSmoothSurface) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"z", "not closed"},
      {"x^2 + y^2 - 1", "not closed"},
      {"z - x^2 - y^2", "not closed"},
      {"x^2 + y^2 + z^2 + 1", "No surface"},
      {"1", "No surface"},
      {"0", "No closed surface"},
      {"sqrt(-1 - x^2)", "No surface"},
      {"(" + unit_sphere + ")^2", "without changing sign"},
      {"(x - 1)^2 + y^2 + z^2", "touches zero at (1, 0, 0)"},
      {"sqrt(1 - x^2 - y^2 - z^2)", "not finite"},
      {"abs(z) - sqrt(1 - x^2 - y^2)/2", "not finite"},
      {"max(abs(x), max(abs(y), abs(z))) - 1", "not smooth"},
      {unit_sphere + " + abs(z)/50", "not smooth"},
      {unit_sphere + " + if(z > 0.1, 0.01, 0)", "not smooth"},
      {unit_sphere + " + sqrt(x^2 + y^2)/5", "not smooth at (0, 0, "},
      {"y^2 + z^2 - x^2*(1 - x^2)", "not smooth at (0, 0, 0)"},
      {biconcave("0.95^(2/3)"), "not smooth at (0, 0, 0)"},
      {"(" + unit_sphere + ")^3", "not smooth"},
      {"1/(" + unit_sphere + ")", "not smooth"}};
  for (const auto &[formula, message] : cases)
    EXPECT_THAT(refusal(settings_for(formula), "Surface/Level set"), HasSubstr(message)) << formula;

  EXPECT_THAT(
      refusal(settings_for(unit_sphere, Box{{-2, -2, -2}, {2, 2, 0.999}}), "Surface/Level set"),
      testing::AllOf(HasSubstr("not closed within"), HasSubstr("0.999)")));
  EXPECT_THAT(refusal(settings_for(unit_sphere, Box{{2, 2, 2}, {3, 3, 3}}), "Surface/Level set"),
              HasSubstr("does not change sign within"));
}

} // namespace
} // namespace surflow
