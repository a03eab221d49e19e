#include <surflow/discretization/quadrature/simd.h>
#include <surflow/discretization/trace/cut_rule.h>
#include <surflow/discretization/trace/point_lines.h>

#include <gtest/gtest.h>

#include <random>

namespace surflow {

namespace {

double integral(const std::vector<Point> &points, const std::vector<double> &weights) {
  double sum = 0;
  for (std::size_t q = 0; q < points.size(); ++q)
    sum += weights[q] * std::exp(dot(points[q], Point{1, 2, 3}));
  return sum;
}

void expect_same_rule_in_lines(const std::vector<Point> &points, const std::vector<double> &weights,
                               unsigned length) {
  const PointLines lines(points, weights, length, lanes);
  const std::size_t per_bundle = std::size_t{length} * lanes;
  ASSERT_EQ(lines.points.size(), lines.fixed_axis.size() * per_bundle);
  EXPECT_NEAR(integral(lines.points, lines.weights), integral(points, weights), 1e-11);
  for (std::size_t q = 0; q < lines.points.size(); ++q) {
    const unsigned axis = lines.fixed_axis[q / per_bundle];
    const std::size_t start_of_line = q - q % per_bundle + q % lanes;
    ASSERT_EQ(lines.points[q][axis], lines.points[start_of_line][axis]);
  }
}

TEST(PointLines, KeepTheRuleOfAnyCut) {
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const unsigned length : {2U, 5U, 8U}) {
    CutRule rule(length);
    for (unsigned sample = 0; sample < 100; ++sample) {
      Trilinear level;
      for (double &corner : level.corner)
        corner = uniform(random);
      rule.generate(level);
      expect_same_rule_in_lines(rule.points, rule.weights, length);
    }
  }
}

TEST(PointLines, KeepPointsThatShareNoCoordinate) {
  expect_same_rule_in_lines({{0.1, 0.2, 0.3}, {0.4, 0.5, 0.6}, {0.7, 0.8, 0.9}}, {1, 2, 3}, 4);
}

} // namespace

} // namespace surflow
