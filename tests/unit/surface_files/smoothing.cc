#include "../warnings.h"
#include "samples.h"

#include <random>

namespace surflow::samples {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Smoothing = FileTest;

std::array<double, n_derivatives(4)> jet(const FittedSurface &surface, const Point &point) {
  std::array<double, n_derivatives(4)> derivatives{};
  surface.level_set->evaluate(&point, 1, 4, derivatives.data());
  return derivatives;
}

Point random_point(std::mt19937 &random) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  return {uniform(random), uniform(random), uniform(random)};
}

/// Checks the distance from the centre and both principal curvatures, in many directions.
void expect_sphere(const FittedSurface &surface, const Point &center, double radius,
                   double radius_tolerance, double curvature_tolerance) {
  std::mt19937 random(1);
  double radius_error = 0;
  double curvature_error = 0;
  for (int i = 0; i < 2000; ++i) {
    const Point direction = normalized(random_point(random));
    Point point = center + radius * direction;
    for (int step = 0; step < 3; ++step)
      point -= jet(surface, point)[0] * direction;
    const auto d = jet(surface, point);
    const Point gradient{d[1], d[2], d[3]};
    const auto form = [&](const Point &a, const Point &b) {
      return dot(a, Point{dot(b, Point{d[4], d[5], d[6]}), dot(b, Point{d[5], d[7], d[8]}),
                          dot(b, Point{d[6], d[8], d[9]})}) *
             radius / norm(gradient);
    };
    const Point s = normalized(cross(gradient, random_point(random)));
    const Point t = normalized(cross(gradient, s));
    radius_error = std::max(radius_error, std::abs(norm(point - center) / radius - 1));
    curvature_error =
        std::max(curvature_error, std::abs((form(s, s) + form(t, t)) / 2 - 1) +
                                      std::hypot((form(s, s) - form(t, t)) / 2, form(s, t)));
  }
  EXPECT_LT(radius_error, radius_tolerance);
  EXPECT_LT(curvature_error, curvature_tolerance);
}

TEST_F(Smoothing, TrianglesGiveASphereInAnyUnitAndPlace) {
  const FittedSurface unit = fit("unit.obj", sphere().obj());
  EXPECT_THAT(printed, HasSubstr("2000 faces"));
  expect_sphere(unit, {}, 1, 2e-4, 0.01);
  // The largest faces are halves of rectangles of 2π/40 by π/26, whose centres lie d²/8 below.
  EXPECT_NEAR(unit.max_distance, 0.0047, 0.0005);
  EXPECT_NEAR(unit.rms_distance, 0.0035, 0.0005);

  const Point far{0.3, -0.02, 0};
  const FittedSurface cell = fit("cell.obj", sphere().moved(1e-6, far).obj());
  const Point probe{0.5, 0.6, 0.7};
  EXPECT_NEAR(jet(cell, far + 1e-6 * probe)[0] / 1e-6, jet(unit, probe)[0], 1e-5);
  EXPECT_THAT(warning_texts(log), testing::IsEmpty());
}

TEST_F(Smoothing, AMaskGivesASphere) {
  constexpr std::array shape{64, 64, 64};
  const Point center{31.5, 31.5, 31.5};
  const auto is_inside = [&](const Point &p) { return norm(p - center) < 25; };
  expect_sphere(fit("mask.nrrd", nrrd("uchar", shape, voxels<char>(shape, is_inside))), center, 25,
                0.003, 0.02);
}

constexpr std::array shape{40, 40, 40};
constexpr Point center{19.3, 20, 19.6};

TEST_F(Smoothing, ASignedDistanceIsCutAtZero) {
  const auto distance = [](const Point &p) { return norm(p - center) - 12; };
  expect_sphere(fit("distance.nrrd", nrrd("float", shape, voxels<float>(shape, distance))), center,
                12, 0.002, 0.02);
}

TEST_F(Smoothing, ADarkObjectIsFoundInNoise) {
  std::mt19937 random(2);
  const auto grey = [&](const Point &p) {
    return 500 + 100 * std::tanh(norm(p - center) - 14) + 80 * random_point(random)[0];
  };
  expect_sphere(fit("noisy.nrrd", nrrd("short", shape, voxels<short>(shape, grey))), center, 14,
                0.02, 0.15);
}

TEST_F(Smoothing, SpecksAndPoresAreRemoved) {
  const auto mask = [](const Point &p) {
    return (norm(p - center) < 12 && norm(p - center) > 1.5) || norm(p) < 2 ||
           norm(p - Point{35, 5, 5}) < 1;
  };
  const FittedSurface surface = fit("specks.nrrd", nrrd("uchar", shape, voxels<char>(shape, mask)));
  EXPECT_EQ(surface.input_pieces.size(), 1U);
  EXPECT_LT(jet(surface, center)[0], 0);
  EXPECT_THAT(warning_texts(log), ElementsAre(HasSubstr("2 specks and filled 1 pore")));
}

TEST_F(Smoothing, AHollowObjectHasTwoWalls) {
  const auto mask = [](const Point &p) { return std::abs(norm(p - center) - 10) < 4; };
  const FittedSurface surface = fit("shell.nrrd", nrrd("uchar", shape, voxels<char>(shape, mask)));
  EXPECT_EQ(surface.input_pieces.size(), 2U);
  EXPECT_GT(jet(surface, center)[0], 0);
  EXPECT_THAT(warning_texts(log), ElementsAre(HasSubstr("1 cavity")));
}

TEST_F(Smoothing, AnObjectAtTheBorderIsClosedThere) {
  const auto mask = [](const Point &p) { return norm(p - Point{20, 20, 5}) < 12; };
  const FittedSurface surface = fit("cap.nrrd", nrrd("uchar", shape, voxels<char>(shape, mask)));
  EXPECT_NEAR(jet(surface, {20, 20, -0.5})[0], 0, 0.5);
  EXPECT_THAT(warning_texts(log), ElementsAre(HasSubstr("touches the border")));
}

TEST_F(Smoothing, ATorusKeepsItsHandleAndItsTube) {
  const auto torus = [](double u, double v) {
    const double r = 1 + 0.3 * std::cos(2 * M_PI * v);
    return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u),
                 0.3 * std::sin(2 * M_PI * v)};
  };
  const FittedSurface surface = fit("torus.obj", sheet(48, 16, torus).obj());
  ASSERT_EQ(surface.input_pieces.size(), 1U);
  EXPECT_EQ(surface.input_pieces[0].genus, 1U);
  for (int i = 0; i < 100; ++i)
    EXPECT_NEAR(jet(surface, torus(0.037 * i, 0.061 * i))[0], 0, 1e-3);
}

TEST_F(Smoothing, ThinSheetsAndNarrowGapsStay) {
  Soup disc = sphere();
  for (Point &vertex : disc.vertices)
    vertex[2] *= 0.01 + 0.6 * (1 - vertex[2] * vertex[2]);
  for (const double length : {0.07, 0.12}) {
    settings.smoothing_length = length;
    const FittedSurface surface = fit("disc.obj", disc.obj());
    for (int i = 0; i < 90; ++i)
      ASSERT_LT(jet(surface, {0.01 * i * std::cos(i), 0.01 * i * std::sin(i), 0})[0], 0) << length;
  }
  settings.smoothing_length.reset();
  const FittedSurface pair = fit("pair.obj", (sphere() + sphere().moved(1, {2.03, 0, 0})).obj());
  EXPECT_GT(jet(pair, {1.015, 0, 0})[0], 0);
}

TEST_F(Smoothing, ABodyTooThinForItsExtentIsRefused) {
  EXPECT_THAT(refusal("far.obj", (cube() + cube().moved(1, {900, 900, 900})).obj()),
              HasSubstr("0.5 thick and spans 1.56e+03"));
}

TEST_F(Smoothing, TheLengthCanBeSetWithinLimits) {
  settings.smoothing_length = 0.1;
  const FittedSurface sharp = fit("cube.obj", cube().obj());
  settings.smoothing_length = 0.2;
  const FittedSurface round = fit("cube.obj", cube().obj());
  // A corner has no length of its own, so its rounding is proportional to the smoothing length.
  EXPECT_NEAR(round.max_distance / sharp.max_distance, 2, 0.6);
  for (const double length : {1e-4, 10.0}) {
    settings.smoothing_length = length;
    EXPECT_THAT(refusal("cube.obj", cube().obj(), "Surface/Smoothing length"),
                HasSubstr("between"));
  }
}

TEST_F(Smoothing, DerivativesMatchDifferencesAlsoBeyondTheGrid) {
  const FittedSurface surface = fit("cube.obj", cube().obj());
  std::mt19937 random(3);
  constexpr double step = 1e-6;
  for (int sample = 0; sample < 40; ++sample) {
    const Point point = Point{0.5, 0.5, 0.5} + 0.1 * (sample + 1) * random_point(random);
    const auto exact = jet(surface, point);
    for (unsigned axis = 0; axis < 3; ++axis) {
      Point shift{};
      shift[axis] = step;
      const std::array points{point - shift, point + shift};
      std::array<double, std::size_t(2) * n_derivatives(3)> values{};
      surface.level_set->evaluate(points.data(), 2, 3, values.data());
      for (unsigned i = 0; i < 4; ++i)
        for (unsigned j = 0; i + j < 4; ++j)
          for (unsigned k = 0; i + j + k < 4; ++k) {
            const std::size_t place = std::size_t(2) * derivative_index(i, j, k);
            EXPECT_NEAR((values[place + 1] - values[place]) / (2 * step),
                        exact[derivative_index(i + (axis == 0), j + (axis == 1), k + (axis == 2))],
                        1e-4);
          }
    }
  }
}

TEST_F(Smoothing, TheOnlyZerosAreThoseOfTheSurface) {
  const FittedSurface surface = fit("sphere.obj", sphere().obj());
  std::mt19937 random(4);
  for (int sample = 0; sample < 5000; ++sample) {
    const Point point = (sample % 10 == 0 ? 50.0 : 1.3) * random_point(random);
    const double distance = norm(point) - 1;
    EXPECT_NEAR(jet(surface, point)[0] / distance, 1, std::abs(distance) > 0.01 ? 0.45 : INFINITY);

    const double half = std::pow(10, random_point(random)[0] - 1.3);
    const Box box{point - Point{half, half, half}, point + Point{half, half, half}};
    Point nearest{};
    Point farthest{};
    for (unsigned axis = 0; axis < 3; ++axis) {
      nearest[axis] = std::max(std::abs(point[axis]) - half, 0.0);
      farthest[axis] = std::abs(point[axis]) + half;
    }
    const double gap = std::max(norm(nearest) - 1, 1 - norm(farthest));
    if (gap < -2e-4 || gap > 0.2 * half + 2e-4) {
      EXPECT_EQ(surface.level_set->may_vanish(box), gap < 0) << to_string(point) << half;
    }
  }
  EXPECT_TRUE(std::isfinite(jet(surface, {1e300, 0, -1e300})[0]));
  EXPECT_GT(surface.box.upper[0], 1);
  EXPECT_LT(surface.box.diameter(), 5);
}

} // namespace
} // namespace surflow::samples
