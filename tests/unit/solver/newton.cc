#include <surflow/solver/newton.h>

#include <gtest/gtest.h>

#include <cmath>

namespace surflow {

namespace {

struct Iterated {
  bool has_converged = false;
  unsigned n_steps = 0;
  double error = 1;
};

/// Each step multiplies the error by the factor, and may leave 1e-6 of it.
Iterated contract(Newton &newton, double factor, double first_error = 1) {
  Iterated result{false, 0, first_error};
  result.has_converged = newton.solve([&] {
    const double change = std::abs((1 - factor) * result.error);
    result.error *= factor;
    ++result.n_steps;
    return Newton::Step{{0, change}, {1, 1e-6}};
  });
  return result;
}

TEST(Newton, StopsAtTheFirstStepThatLeavesLessThanIsAllowed) {
  for (const double factor : {0.02, 0.3}) {
    Newton newton({50, 2, 2, 1e-3});
    const Iterated result = contract(newton, factor);
    EXPECT_TRUE(result.has_converged);
    EXPECT_LE(result.error, 1e-6);
    EXPECT_GT(result.error, factor * 1e-6);
  }
}

TEST(Newton, AKnownContractionSavesTheSecondStep) {
  Newton newton({50, 2, 2, 1e-3});
  EXPECT_EQ(contract(newton, 0.01, 5e-5).n_steps, 2U);
  EXPECT_EQ(contract(newton, 0.01, 5e-5).n_steps, 1U);
}

TEST(Newton, GivesUpOnStepsThatGrowOrAreNotFinite) {
  Newton newton({50, 2, 2, 1e-3});
  for (const auto &[factor, n_steps] : {std::pair{3.0, 3U}, {HUGE_VAL, 1U}, {0.99, 50U}}) {
    const Iterated result = contract(newton, factor);
    EXPECT_FALSE(result.has_converged);
    EXPECT_EQ(result.n_steps, n_steps);
  }
}

} // namespace

} // namespace surflow
