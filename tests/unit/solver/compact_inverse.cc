#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/solver/compact_inverse.h>

#include <gtest/gtest.h>

namespace surflow {

namespace {

using Floats = CompactInverse::Floats;
constexpr unsigned width = lanes_of<float>;

/// Rows of very different sizes.
double size_of(std::size_t i) {
  return std::pow(10.0, static_cast<double>(i % 7) - 3);
}

/// Each lane has another r.
double decay_of(unsigned lane) {
  return 0.9 - 0.1 * lane;
}

/// s_i r^|i - j| s_j, which is full and has a tridiagonal inverse.
std::vector<Floats> decaying_matrices(std::size_t n) {
  std::vector<Floats> matrices(packed_index(n, 0));
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      for (unsigned lane = 0; lane < width; ++lane)
        matrices[packed_index(i, j)][lane] =
            static_cast<float>(size_of(i) * std::pow(decay_of(lane), i - j) * size_of(j));
  return matrices;
}

/// Of r^|i - j| alone.
double inverse_entry(std::size_t n, double r, std::size_t i, std::size_t j) {
  if (i != j)
    return i == j + 1 || j == i + 1 ? -r / (1 - r * r) : 0;
  return (1 + (i > 0 && i + 1 < n ? r * r : 0)) / (1 - r * r);
}

TEST(CompactInverse, HasTheEntriesOfTheWeightedInverse) {
  const auto weight = [](std::size_t i) { return 1.0F + static_cast<float>(i % 3); };
  // Each size has another remainder in groups of four rows.
  for (const std::size_t n : {8, 27, 30, 125})
    for (const unsigned n_vectors : {1, 3}) {
      std::vector<Floats> weights(n);
      for (std::size_t i = 0; i < n; ++i)
        weights[i] += weight(i);
      const CompactInverse inverse = CompactInverse::of(decaying_matrices(n), weights).value();

      double worst = 0;
      for (std::size_t first = 0; first + n_vectors <= n; ++first) {
        std::vector<Floats> columns(n_vectors * n);
        for (std::size_t c = 0; c < n_vectors; ++c)
          columns[c * n + first + c] += 1;
        inverse.apply(n_vectors, columns.data());
        for (std::size_t entry = 0; entry < columns.size() * width; ++entry) {
          const std::size_t i = entry / width % n;
          const std::size_t j = first + entry / width / n;
          const double unscaled =
              scalars(columns.data())[entry] * size_of(i) * size_of(j) / (weight(i) * weight(j));
          const double error = std::abs(unscaled - inverse_entry(n, decay_of(entry % width), i, j));
          worst = error <= worst ? worst : error;
        }
      }
      // Entries reach 10, and 16 bits hold them to a few parts in 100,000.
      EXPECT_LT(worst, 1e-3) << n << " rows, " << n_vectors << " vectors";
    }
}

TEST(CompactInverse, RefusesAnIndefiniteMatrixInAnyLane) {
  constexpr std::size_t n = 10;
  for (unsigned lane = 0; lane < width; ++lane) {
    std::vector<Floats> matrices = decaying_matrices(n);
    matrices[packed_index(n - 1, 2)][lane] = static_cast<float>(2 * size_of(n - 1) * size_of(2));
    EXPECT_FALSE(CompactInverse::of(matrices, std::vector(n, Floats{} + 1))) << lane;
  }
}

TEST(CompactInverse, StaysPositiveOnASingularMatrix) {
  constexpr std::size_t n = 6;
  const std::vector<Floats> ones(packed_index(n, 0), Floats{} + 1);
  std::vector<Floats> null_vector(n);
  null_vector[0] += 1;
  null_vector[n - 1] -= 1;
  CompactInverse::of(ones, std::vector(n, Floats{} + 1)).value().apply(1, null_vector.data());
  const float energy = null_vector[0][0] - null_vector[n - 1][0];
  EXPECT_GT(energy, 1e3);
  EXPECT_LT(energy, 1e7);
}

} // namespace

} // namespace surflow
