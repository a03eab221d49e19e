#include <surflow/base/precondition.h>
#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/solver/compact_inverse.h>

#include <array>

namespace surflow {

namespace {

using Floats = CompactInverse::Floats;
using Integers = std::int32_t __attribute__((vector_size(sizeof(Floats))));

/// Rows are worked on in groups, and the identity pads a matrix to whole groups.
constexpr std::size_t group = 4;

std::size_t padded(std::size_t n) {
  return (n + group - 1) / group * group;
}

Floats inverse_sqrt(Floats x) {
  for (unsigned lane = 0; lane < lanes_of<float>; ++lane)
    x[lane] = 1 / std::sqrt(x[lane]);
  return x;
}

/// The Cholesky factors L and their inverses, as square matrices with a pack for each entry.
class Factorization {
public:
  /// Factorises D A D + shift, whose diagonal is 1 + shift. Lanes that fail come back positive.
  Floats factorize(const std::vector<Floats> &matrices, const std::vector<Floats> &scale,
                   Floats shift) {
    n = padded(scale.size());
    factor.resize(n * n);
    inverse_diagonal.resize(n);
    Floats failed{};
    for (std::size_t first = 0; first < n; first += group) {
      for (std::size_t i = first; i < first + group; ++i)
        for (std::size_t j = 0; j < i; ++j)
          factor[i * n + j] =
              i < scale.size() ? scale[i] * matrices[packed_index(i, j)] * scale[j] : Floats{};
      substitute(&factor[first * n], 0, first);
      for (std::size_t i = first; i < first + group; ++i) {
        for (std::size_t j = first; j < i; ++j)
          factor[i * n + j] = (factor[i * n + j] - row_product(i, j)) * inverse_diagonal[j];
        const Floats pivot = 1 + shift - row_product(i, i);
        failed = pivot > shift / 2 ? failed : Floats{} + 1;
        inverse_diagonal[i] = inverse_sqrt(pivot);
      }
    }
    return failed;
  }

  /// The upper triangles of L⁻ᵀ.
  const Floats *transposed_inverse() {
    inverse.resize(n * n);
    for (std::size_t first = 0; first < n; first += group) {
      for (std::size_t i = first; i < first + group; ++i) {
        std::fill_n(&inverse[i * n + first], n - first, Floats{});
        inverse[i * n + i] += 1;
      }
      substitute(&inverse[first * n], first, n);
    }
    return inverse.data();
  }

private:
  /// Over the columns before j.
  Floats row_product(std::size_t i, std::size_t j) const {
    Floats sum{};
    for (std::size_t k = 0; k < j; ++k)
      sum += factor[i * n + k] * factor[j * n + k];
    return sum;
  }

  /// Replaces each row x of a group by L⁻¹ x, on the columns from `begin` to `end`. Two columns at
  /// a time keep eight sums in registers.
  void substitute(Floats *rows, std::size_t begin, std::size_t end) const {
    for (std::size_t j = begin; j < end; j += 2) {
      const Floats *upper = &factor[j * n];
      const Floats *lower = upper + n;
      std::array<Floats, group> first{};
      std::array<Floats, group> second{};
      for (std::size_t k = begin; k < j; ++k) {
#pragma GCC unroll 4
        for (std::size_t r = 0; r < group; ++r) {
          first[r] += rows[r * n + k] * upper[k];
          second[r] += rows[r * n + k] * lower[k];
        }
      }
#pragma GCC unroll 4
      for (std::size_t r = 0; r < group; ++r) {
        Floats *x = rows + r * n + j;
        x[0] = (x[0] - first[r]) * inverse_diagonal[j];
        x[1] = (x[1] - second[r] - x[0] * lower[j]) * inverse_diagonal[j + 1];
      }
    }
  }

  std::size_t n = 0;
  std::vector<Floats> factor;
  std::vector<Floats> inverse_diagonal;
  std::vector<Floats> inverse;
};

Integers nearest(Floats x) {
  return __builtin_convertvector(x < 0 ? x - 0.5F : x + 0.5F, Integers);
}

template <class Bits>
Floats to_floats(Bits bits) {
  return __builtin_convertvector(reinterpret_cast<Integers>(bits), Floats);
}

} // namespace

std::optional<CompactInverse> CompactInverse::of(const std::vector<Floats> &matrices,
                                                 const std::vector<Floats> &weights) {
  require(matrices.size() == packed_index(weights.size(), 0), "a weight for each row");
  CompactInverse inverse;
  std::vector<Floats> scale(weights.size());
  inverse.column_scale.resize(weights.size());
  for (std::size_t i = 0; i < scale.size(); ++i) {
    scale[i] = inverse_sqrt(matrices[packed_index(i, i)]);
    inverse.column_scale[i] = scale[i] * weights[i];
  }

  // The shift of the diagonal makes up for the rounding of the matrix.
  Floats shift = Floats{} + 2e-6F;
  static thread_local Factorization factorization;
  for (unsigned attempt = 0; attempt < 5; ++attempt) {
    const Floats failed = factorization.factorize(matrices, scale, shift);
    if (!any_positive(failed)) {
      inverse.compress(factorization.transposed_inverse());
      return inverse;
    }
    shift += 9 * failed * shift;
  }
  return {};
}

void CompactInverse::compress(const Floats *transposed_w) {
  // Read as a signed number, a word is the first row's entry in units of this, and so is its low
  // half for the second row once it is shifted up.
  constexpr float unit = 65536;
  constexpr float largest = 32766;
  const std::size_t n = padded(column_scale.size());
  const auto w = [&](std::size_t row, std::size_t column) {
    return transposed_w[column * n + row];
  };
  squared_row_scale.resize(n);
  words.reserve(n * (n + group) / 4);
  for (std::size_t first = 0; first < n; first += group) {
    std::array<Floats, group> to_integer{};
    for (std::size_t r = 0; r < group; ++r) {
      Floats peak{};
      for (std::size_t j = 0; j <= first + r; ++j)
        peak = pack_max(peak, pack_abs(w(first + r, j)));
      to_integer[r] = largest / peak;
      squared_row_scale[first + r] = 1 / (unit * to_integer[r] * unit * to_integer[r]);
    }
    for (std::size_t j = 0; j < first + group; ++j)
      for (std::size_t r = 0; r < group; r += 2) {
        const Integers low = nearest(w(first + r + 1, j) * to_integer[r + 1]);
        const Integers high = nearest(w(first + r, j) * to_integer[r] - to_floats(low) / unit);
        words.push_back(reinterpret_cast<Words>(65536 * high + low));
      }
  }
}

/// y += WᵀW x, by groups of rows, which are read twice while they are in the cache.
template <unsigned n_vectors>
void CompactInverse::multiply(const Floats *__restrict x, Floats *__restrict y) const {
  const Words *w = words.data();
  const auto column = [&w](std::size_t j) -> std::array<Floats, group> {
    return {to_floats(w[2 * j]), to_floats(w[2 * j] << 16), to_floats(w[2 * j + 1]),
            to_floats(w[2 * j + 1] << 16)};
  };
  for (std::size_t length = group; length <= squared_row_scale.size();
       w += 2 * length, length += group) {
    std::array<Floats, group * n_vectors> products{};
    for (std::size_t j = 0; j < length; ++j) {
      const std::array<Floats, group> entries = column(j);
#pragma GCC unroll 12
      for (std::size_t i = 0; i < products.size(); ++i)
        products[i] += entries[i / n_vectors] * x[j * n_vectors + i % n_vectors];
    }
#pragma GCC unroll 12
    for (std::size_t i = 0; i < products.size(); ++i)
      products[i] *= squared_row_scale[length - group + i / n_vectors];
    for (std::size_t j = 0; j < length; ++j) {
      __builtin_prefetch(w + 2 * (length + j));
      const std::array<Floats, group> entries = column(j);
#pragma GCC unroll 12
      for (std::size_t i = 0; i < products.size(); ++i)
        y[j * n_vectors + i % n_vectors] += entries[i / n_vectors] * products[i];
    }
  }
}

void CompactInverse::apply(unsigned n_vectors, Floats *vectors) const {
  require(n_vectors == 1 || n_vectors == 3, "one or three vectors");
  const std::size_t n = column_scale.size();
  static thread_local std::vector<Floats> work;
  work.assign(2 * padded(n) * n_vectors, Floats{});
  Floats *x = work.data();
  Floats *y = x + work.size() / 2;
  for (std::size_t c = 0; c < n_vectors; ++c)
    for (std::size_t i = 0; i < n; ++i)
      x[i * n_vectors + c] = column_scale[i] * vectors[c * n + i];
  if (n_vectors == 1)
    multiply<1>(x, y);
  else
    multiply<3>(x, y);
  for (std::size_t c = 0; c < n_vectors; ++c)
    for (std::size_t i = 0; i < n; ++i)
      vectors[c * n + i] = column_scale[i] * y[i * n_vectors + c];
}

} // namespace surflow
