#pragma once

#include <surflow/discretization/quadrature/simd.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace surflow {

/// Approximate inverses of small dense positive definite matrices, one in each lane. They take 16
/// bits an entry, since applying them is bound by memory traffic.
///
/// Each is D WᵀW D, where D scales the diagonal to one and W inverts the Cholesky factor. In that
/// form it stays positive definite when W is rounded.
class CompactInverse {
public:
  using Floats = PackOf<float>;

  /// From the lower triangles, row by row. The inverses are multiplied by the weights on both
  /// sides. Empty if a matrix is not positive definite.
  static std::optional<CompactInverse> of(const std::vector<Floats> &matrices,
                                          const std::vector<Floats> &weights);

  /// Multiplies one vector, or three that follow one another, in place.
  void apply(unsigned n_vectors, Floats *vectors) const;

private:
  /// Each word holds an entry of two rows.
  using Words = std::uint32_t __attribute__((vector_size(sizeof(Floats))));

  void compress(const Floats *transposed_w);
  template <unsigned n_vectors>
  void multiply(const Floats *x, Floats *y) const;

  std::vector<Floats> column_scale;
  std::vector<Floats> squared_row_scale;
  std::vector<Words> words;
};

} // namespace surflow
