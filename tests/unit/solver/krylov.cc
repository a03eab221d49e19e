#include <surflow/base/errors.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/krylov.h>

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

namespace surflow {

namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Values = std::vector<double>;
using Map = std::function<void(const double *in, double *out)>;

constexpr std::array all_gmres = {KrylovSolver::gmres, KrylovSolver::flexible_gmres,
                                  KrylovSolver::compact_gmres};

class MpiEnvironment : public testing::Environment {
  void SetUp() override { MPI_Init(nullptr, nullptr); }
  void TearDown() override { MPI_Finalize(); }
};
const testing::Environment *const mpi = testing::AddGlobalTestEnvironment(new MpiEnvironment);

LinearMap<Vector> on_vectors(const Map &map) {
  return [&map](Vector &out, const Vector &in) { map(in.begin(), out.begin()); };
}

/// Solves for the right-hand side of a known solution, which must come back.
unsigned iterations_to_recover(const Values &exact, KrylovSolver::Method method, const Map &matrix,
                               const Map &preconditioner, double spare_memory = 1e9) {
  Vector rhs(exact.size());
  matrix(exact.data(), rhs.begin());
  Vector solution(exact.size());
  const Convergence convergence =
      KrylovSolver{method, "the test", 1e-12, 1000, "", spare_memory}.solve(
          on_vectors(matrix), solution, rhs, on_vectors(preconditioner), Log());
  EXPECT_THAT(Values(solution.begin(), solution.end()), Pointwise(DoubleNear(1e-9), exact));
  return convergence.iterations;
}

Map diagonal(std::size_t n, const std::function<double(std::size_t)> &entry) {
  return [=](const double *in, double *out) {
    for (std::size_t i = 0; i < n; ++i)
      out[i] = entry(i) * in[i];
  };
}

Map identity(std::size_t n) {
  return diagonal(n, [](std::size_t) { return 1.0; });
}

/// No Krylov space of e_0 that is smaller than the whole lowers the residual at all.
Map cyclic_shift(std::size_t n) {
  return [n](const double *in, double *out) { std::rotate_copy(in, in + 1, in + n, out); };
}

Values waves(std::size_t n) {
  Values values(n);
  for (std::size_t i = 0; i < n; ++i)
    values[i] = std::cos(static_cast<double>(i));
  return values;
}

TEST(Krylov, TakesOneIterationForEachDistinctEigenvalue) {
  constexpr std::size_t n = 2500;
  const auto weight = [](std::size_t i) { return static_cast<double>(1 + i % 3); };
  const Map matrix =
      diagonal(n, [&](std::size_t i) { return weight(i) * static_cast<double>(1 + i % 7); });
  const Map preconditioner = diagonal(n, [&](std::size_t i) { return 1 / weight(i); });
  for (const KrylovSolver::Method method :
       {KrylovSolver::gmres, KrylovSolver::flexible_gmres, KrylovSolver::conjugate_gradients}) {
    EXPECT_EQ(iterations_to_recover(waves(n), method, matrix, preconditioner), 7U) << method;
    EXPECT_EQ(iterations_to_recover(waves(n), method, identity(n), identity(n)), 1U) << method;
  }
}

TEST(Krylov, RestartsOnConvectionAndDiffusion) {
  constexpr std::size_t n = 1500;
  const Map matrix = [](const double *in, double *out) {
    for (std::size_t i = 0; i < n; ++i)
      out[i] = 2.2 * in[i] - (i > 0 ? 1.5 * in[i - 1] : 0) - (i + 1 < n ? 0.5 * in[i + 1] : 0);
  };
  for (const KrylovSolver::Method method : all_gmres)
    EXPECT_GT(iterations_to_recover(waves(n), method, matrix, identity(n)), 80U) << method;
}

TEST(Krylov, FlexibleGmresAllowsAPreconditionerThatVaries) {
  constexpr std::size_t n = 100;
  const Map matrix = diagonal(n, [](std::size_t i) { return static_cast<double>(1 + i % 5); });
  const Map varying = [factor = 1.0](const double *in, double *out) mutable {
    factor *= 1.5;
    std::transform(in, in + n, out, [&](double x) { return factor * x; });
  };
  EXPECT_EQ(iterations_to_recover(waves(n), KrylovSolver::flexible_gmres, matrix, varying), 5U);
}

TEST(Krylov, BasesInSinglePrecisionCostFewIterationsAndNoDigits) {
  constexpr std::size_t n = 3000;
  const Map matrix =
      diagonal(n, [](std::size_t i) { return 1 + 3.0 * static_cast<double>(i) / n; });
  const unsigned in_double =
      iterations_to_recover(waves(n), KrylovSolver::flexible_gmres, matrix, identity(n));
  EXPECT_NEAR(iterations_to_recover(waves(n), KrylovSolver::compact_gmres, matrix, identity(n)),
              in_double, 2);
}

/// The rounding of the bases hides an eigenvalue of 1e-9 that carries the right-hand side.
TEST(Krylov, BasesInSinglePrecisionGiveWayWhereTheyStall) {
  constexpr std::size_t n = 200;
  const Map preconditioner = [](const double *in, double *out) {
    const double mean = std::accumulate(in, in + n, 0.0) / n;
    for (std::size_t i = 0; i < n; ++i)
      out[i] = in[i] - mean + 1e-9 * mean;
  };
  const Map matrix =
      diagonal(n, [](std::size_t i) { return 1 + static_cast<double>(i % 10) / 10; });
  EXPECT_LT(
      iterations_to_recover(Values(n, 1), KrylovSolver::compact_gmres, matrix, preconditioner),
      200U);
}

TEST(Krylov, ASufficientReductionCountsFromTheFirstGuess) {
  constexpr std::size_t n = 1000;
  const Map matrix =
      diagonal(n, [](std::size_t i) { return 1 + 9.0 * static_cast<double>(i) / n; });
  Vector solution(n);
  solution = 1;
  Vector rhs(n);
  matrix(solution.begin(), rhs.begin());
  solution *= 1 + 1e-4;
  KrylovSolver solver{KrylovSolver::conjugate_gradients, "the test", 1e-12, 100};
  solver.sufficient_reduction = 1e-3;
  const double residual =
      solver.solve(on_vectors(matrix), solution, rhs, on_vectors(identity(n)), Log()).residual;
  EXPECT_LE(residual, 1e-7);
  EXPECT_GT(residual, 1e-8);
}

TEST(Krylov, AStallLengthensTheCycle) {
  constexpr std::size_t n = 100;
  Values unit(n, 0);
  unit[0] = 1;
  EXPECT_EQ(iterations_to_recover(unit, KrylovSolver::gmres, cyclic_shift(n), identity(n)), 80 + n);
}

/// A stiff spring joins each pair of unknowns, so their last bits cause a residual near 1e-7. The
/// first cycle gets below that, while the error in the pairs' means is still as large.
TEST(Krylov, RoundOffDoesNotExcuseAnErrorThatStillFalls) {
  constexpr std::size_t n = 1000;
  constexpr double stiffness = 1e9;
  const Map matrix = [](const double *in, double *out) {
    for (std::size_t i = 0; i < n; ++i)
      out[i] =
          (1 + 5.0 * static_cast<double>(i - i % 2) / n) * in[i] + stiffness * (in[i] - in[i ^ 1U]);
  };
  const Map preconditioner = [](const double *in, double *out) {
    for (std::size_t i = 0; i < n; ++i)
      out[i] = (in[i] + in[i ^ 1U]) / 2 + (in[i] - in[i ^ 1U]) / (4 * stiffness);
  };
  Values exact = waves(n);
  for (std::size_t i = 0; i < n; i += 2)
    exact[i] = exact[i + 1] + exact[i] / stiffness;
  for (const KrylovSolver::Method method : {KrylovSolver::gmres, KrylovSolver::flexible_gmres})
    EXPECT_LE(iterations_to_recover(exact, method, matrix, preconditioner), 60U) << method;
}

TEST(Krylov, TheBasisGrowsOnlyWithinTheSpareMemory) {
  // This shift needs all n vectors at once.
  constexpr std::size_t n = 30;
  Values unit(n, 0);
  unit[0] = 1;
  const auto solve = [&](double vectors) {
    return iterations_to_recover(unit, KrylovSolver::gmres, cyclic_shift(n), identity(n),
                                 vectors * n * sizeof(double));
  };
  EXPECT_EQ(solve(50), n);
  EXPECT_THROW(solve(35), ComputationError);
}

TEST(Krylov, NoConvergenceIsAnError) {
  constexpr std::size_t n = 300;
  Values unit(n, 0);
  unit[0] = 1;
  for (const KrylovSolver::Method method : all_gmres) {
    EXPECT_THROW(iterations_to_recover(unit, method, cyclic_shift(n), identity(n)),
                 ComputationError);
#ifndef DEBUG // deal.II's debug library stops at the division by zero itself.
    const Map zero = diagonal(n, [](std::size_t) { return 0.0; });
    EXPECT_THROW(iterations_to_recover(unit, method, identity(n), zero), ComputationError);
#endif
  }
}

} // namespace

} // namespace surflow
