#pragma once

#include <surflow/discretization/simd.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace surflow {

/// An approximate inverse of a small dense positive definite matrix, at 16 bits an entry, since
/// applying it is bound by memory traffic.
///
/// It is D WᵀW D, where D scales the diagonal to one and W inverts the Cholesky factor. In that
/// form it stays positive definite when W is rounded.
class CompactInverse {
public:
  /// From the lower triangle, row by row. The inverse is multiplied by the weights on both sides.
  /// Empty if the matrix is not positive definite.
  static std::optional<CompactInverse> of(const std::vector<float> &matrix,
                                          const std::vector<double> &weights);

  /// The entries of both vectors lie `stride` apart. Arithmetic is in single precision.
  template <class Number>
  void apply(const Number *in, Number *out, std::size_t stride) const;

private:
  using Floats = float __attribute__((vector_size(sizeof(Pack))));
  /// Each word holds an entry of two rows.
  using Words = std::uint32_t __attribute__((vector_size(sizeof(Pack))));
  static constexpr std::size_t width = 2 * lanes;
  /// Rows are stored and multiplied in groups, and padded to whole packs.
  static constexpr std::size_t group = 4;

  void compress(const std::vector<Pack> &w);

  std::vector<float> column_scale;
  std::vector<float> squared_row_scale;
  std::vector<Words> words;
};

} // namespace surflow
