#include <surflow/base/errors.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/surface.h>

#include <gtest/gtest.h>

#include <random>

namespace surflow {
namespace {

std::shared_ptr<const LevelSet> level_set_of(const std::string &formula) {
  return formula_level_set(parse_formula(formula));
}

const std::string torus = "(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.16";

TEST(FormulaLevelSet, ListsEveryDerivativeInItsPlace) {
  const Point origin{};
  std::array<double, n_derivatives(4)> d{};
  scaled_level_set(level_set_of("exp(2*x + 3*y + 5*z)"), -7)->evaluate(&origin, 1, 4, d.data());
  for (unsigned i = 0; i <= 4; ++i)
    for (unsigned j = 0; i + j <= 4; ++j)
      for (unsigned k = 0; i + j + k <= 4; ++k)
        EXPECT_DOUBLE_EQ(d[derivative_index(i, j, k)],
                         -7 * std::pow(2, i) * std::pow(3, j) * std::pow(5, k));
}

TEST(FormulaLevelSet, MeanValueFormExcludesWhatPlainIntervalsCannot) {
  const std::string formula = "x^2 - 200*x + 10000 + y^2 + z^2 - 1";
  const Box inside{{99.9, -0.1, -0.1}, {100.1, 0.1, 0.1}};
  EXPECT_GT(Program({parse_formula(formula)}).bounds(inside)[0].upper, 0);
  EXPECT_FALSE(level_set_of(formula)->may_vanish(inside));
  // No corner of this box is inside the sphere, and neither is its centre.
  EXPECT_TRUE(level_set_of(formula)->may_vanish({{100.99, -0.3, -0.3}, {101.5, 0.3, 0.3}}));
}

TEST(FormulaLevelSet, KeepsAZeroBehindAJump) {
  EXPECT_TRUE(level_set_of("if(x < 0.6, 50, (x - 0.8)^2 + y^2 + z^2 - 0.01)")
                  ->may_vanish({{0, -1, -1}, {1, 1, 1}}));
}

TEST(FormulaLevelSet, BoundsTheSlope) {
  const Box box{{1, 0, 0}, {2, 1, 1}};
  const auto flipped = scaled_level_set(level_set_of("x^2 + y^2 + z^2 - 1"), -1);
  const Interval slope = flipped->slope_bounds(box, {1, 0, 0}).value_or(Interval{});
  EXPECT_NEAR(slope.lower, -4, 1e-12);
  EXPECT_NEAR(slope.upper, -2, 1e-12);
}

/// The largest error, over the size, in projecting onto a torus whose level set is no distance.
double projection_error(double size, const Point &center) {
  const auto squared = [&](unsigned axis) {
    const Expression shifted = Expression::coordinate(axis) - center[axis];
    return shifted * shifted / (size * size);
  };
  const Expression sum = squared(0) + squared(1) + squared(2) + 0.84;
  const Expression formula =
      (sum * sum - 4 * (squared(0) + squared(1))) * (1 + squared(0) + 3 * squared(2));
  const Surface surface{formula_level_set(formula), {}, {{1, 15.8 * size * size}}};

  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  std::vector<Point> feet;
  std::vector<Point> points;
  for (unsigned i = 0; i < 1000; ++i) {
    const double u = M_PI * unit(random);
    const double v = M_PI * unit(random);
    const Point radial{std::cos(u), std::sin(u), 0};
    const Point normal = std::cos(v) * radial + Point{0, 0, std::sin(v)};
    feet.push_back(center + size * (radial + 0.4 * normal));
    points.push_back(feet.back() + 0.1 * size * unit(random) * normal);
  }
  project_to_surface(surface, points);
  double error = 0;
  for (std::size_t i = 0; i < points.size(); ++i)
    error = std::max(error, norm(points[i] - feet[i]) / size);
  return error;
}

TEST(Projection, ReachesRoundOffAtAnySizeAndPosition) {
  EXPECT_LT(projection_error(1, {}), 1e-14);
  EXPECT_LT(projection_error(3e-6, {}), 1e-14);
  EXPECT_LT(projection_error(1, {1e4, -1e4, 5e3}), 1e-11);
}

TEST(Projection, WorksOnTheAxisOfPolarCoordinates) {
  const Surface surface{level_set_of("z^2 + 1 - 2*cos(sqrt(x^2 + y^2))"), {}, {{0, 12}}};
  std::vector<Point> points{{0, 0, 1.1}};
  project_to_surface(surface, points);
  EXPECT_LT(norm(points[0] - Point{0, 0, 1}), 1e-14);
  EXPECT_NEAR(normals(*surface.geometry, {{0, 0, 1}})[0][2], 1, 1e-14);
  EXPECT_NEAR(curvature(*surface.geometry, {0, 0, 1}).gaussian, 1, 1e-6);
}

TEST(Projection, RefusesAPointWithNoSurfaceNearby) {
  const Surface surface{level_set_of("x^2 + y^2 + z^2 + 1"), {}, {{0, 12}}};
  std::vector<Point> points{{0.5, 0.25, 1}};
  EXPECT_THROW(project_to_surface(surface, points), InputError);
}

TEST(Curvature, OfATorus) {
  const Curvature outer = curvature(*level_set_of(torus), {1.4, 0, 0});
  EXPECT_NEAR(outer.gaussian, 2.5 / 1.4, 1e-14);
  EXPECT_NEAR(outer.weingarten_trace, 2.5 + 1 / 1.4, 1e-14);
  const LocalShape inner = local_shapes(*level_set_of(torus), {{0, 0.6, 0}})[0];
  EXPECT_NEAR(inner.gaussian, -2.5 / 0.6, 1e-14);
  EXPECT_NEAR(inner.max_curvature(), 2.5, 1e-14);
  EXPECT_NEAR(inner.normal[1], -1, 1e-15);
}

} // namespace
} // namespace surflow
