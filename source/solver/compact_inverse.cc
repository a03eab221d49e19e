#include <surflow/discretization/cell_matrix.h>
#include <surflow/solver/compact_inverse.h>

#include <array>

namespace surflow {

namespace {

std::size_t round_up(std::size_t n, std::size_t multiple) {
  return (n + multiple - 1) / multiple * multiple;
}

/// y = WᵀW a, with the rows of the lower triangular W up to `n_rows`, and those after it zero.
void multiply_leading_rows(const Pack *__restrict w, std::size_t row_packs, std::size_t n_rows,
                           const Pack *__restrict a, Pack *__restrict y) {
  constexpr std::size_t rows = 4;
  for (std::size_t first = 0; first < n_rows; first += rows, w += rows * row_packs) {
    const std::size_t length = (first + rows - 1) / lanes + 1;
    std::array<Pack, rows> products{};
    for (std::size_t j = 0; j < length; ++j) {
#pragma GCC unroll 4
      for (std::size_t r = 0; r < rows; ++r)
        products[r] += w[r * row_packs + j] * a[j];
    }
#pragma GCC unroll 4
    for (Pack &product : products)
      product = broadcast(sum_of_lanes(product));
    for (std::size_t j = 0; j < length; ++j)
      y[j] += products[0] * w[j] + products[1] * w[row_packs + j] +
              products[2] * w[2 * row_packs + j] + products[3] * w[3 * row_packs + j];
  }
}

/// W = L⁻¹ for D A D + shift = L Lᵀ, by bordering: with y = WᵀW a for the next row a of the matrix,
/// the next row of W is (-y, 1) / sqrt(a_rr - a·y). At these sizes, that is several times faster
/// than LAPACK's factorisation and triangular inverse.
bool invert_factor(const std::vector<float> &matrix, const std::vector<double> &scale, double shift,
                   std::size_t padded_size, std::vector<Pack> &w) {
  const std::size_t row_packs = padded_size / lanes;
  w.assign(padded_size * row_packs, Pack{});
  std::vector<Pack> a(row_packs);
  std::vector<Pack> y(row_packs);
  for (std::size_t row = 0; row < scale.size(); ++row) {
    const float *entries = &matrix[packed_index(row, 0)];
    double *scaled = scalars(a.data());
#pragma omp simd
    for (std::size_t column = 0; column < row; ++column)
      scaled[column] = scale[row] * entries[column] * scale[column];
    std::fill(y.begin(), y.end(), Pack{});
    multiply_leading_rows(w.data(), row_packs, row, a.data(), y.data());

    Pack explained{};
    for (std::size_t j = 0; j <= row / lanes; ++j)
      explained += a[j] * y[j];
    const double pivot = 1 + shift - sum_of_lanes(explained);
    if (!(pivot > shift / 2))
      return false;
    scalars(y.data())[row] = -1;
    for (std::size_t j = 0; j <= row / lanes; ++j)
      w[row * row_packs + j] = (-1 / std::sqrt(pivot)) * y[j];
  }
  return true;
}

template <class Floats>
float sum_of_floats(Floats x) {
#if defined(__AVX512F__)
  const auto half = __builtin_shufflevector(x, x, 0, 1, 2, 3, 4, 5, 6, 7) +
                    __builtin_shufflevector(x, x, 8, 9, 10, 11, 12, 13, 14, 15);
#else
  const Floats half = x;
#endif
#if defined(__AVX__)
  auto quad = __builtin_shufflevector(half, half, 0, 1, 2, 3) +
              __builtin_shufflevector(half, half, 4, 5, 6, 7);
#else
  Floats quad = half;
#endif
  quad += __builtin_shufflevector(quad, quad, 2, 3, 0, 1);
  return quad[0] + quad[1];
}

} // namespace

std::optional<CompactInverse> CompactInverse::of(const std::vector<float> &matrix,
                                                 const std::vector<double> &weights) {
  const std::size_t n = weights.size();
  CompactInverse inverse;
  inverse.column_scale.resize(n);
  std::vector<double> scale(n);
  for (std::size_t i = 0; i < n; ++i) {
    scale[i] = 1 / std::sqrt(static_cast<double>(matrix[packed_index(i, i)]));
    inverse.column_scale[i] = static_cast<float>(scale[i] * weights[i]);
  }

  // The shift of the diagonal makes up for the rounding of the matrix.
  static thread_local std::vector<Pack> w;
  for (const double shift : {1e-6, 1e-4, 1e-2})
    if (invert_factor(matrix, scale, shift, round_up(n, width), w)) {
      inverse.compress(w);
      return inverse;
    }
  return {};
}

void CompactInverse::compress(const std::vector<Pack> &w) {
  const std::size_t n_rows = round_up(column_scale.size(), group);
  const std::size_t row_length = round_up(n_rows, width);
  // Read as a signed number, a word is the first row's entry in units of this, and so is its low
  // half for the second row once it is shifted up.
  constexpr double unit = 65536;
  constexpr double largest = 32766;
  std::vector<double> to_integer(n_rows);
  squared_row_scale.resize(n_rows);
  std::size_t n_words = 0;
  for (std::size_t row = 0; row < n_rows; ++row) {
    Pack peak = broadcast(1);
    for (std::size_t j = 0; j <= row / lanes; ++j)
      peak = pack_max(peak, pack_abs(w[row * row_length / lanes + j]));
    to_integer[row] = largest / *std::max_element(scalars(&peak), scalars(&peak) + lanes);
    squared_row_scale[row] = static_cast<float>(std::pow(unit * to_integer[row], -2));
    n_words += row % 2 == 0 ? row / width + 1 : 0;
  }

  words.resize(n_words);
  auto *word = reinterpret_cast<std::int32_t *>(words.data());
  for (std::size_t first = 0; first < n_rows; first += group)
    for (std::size_t j = 0; j <= first / width; ++j)
      for (std::size_t row = first; row < first + group; row += 2, word += width) {
        const double *high = scalars(w.data()) + row * row_length + j * width;
        const double *low = high + row_length;
#pragma omp simd
        for (std::size_t i = 0; i < width; ++i) {
          // Truncating a positive number rounds it down.
          const auto nearest = [](double x) {
            constexpr double offset = unit + 0.5;
            return static_cast<std::int32_t>(x + offset) - 65536;
          };
          const std::int32_t second = nearest(low[i] * to_integer[row + 1]);
          word[i] = 65536 * nearest(high[i] * to_integer[row] - second / unit) + second;
        }
      }
}

template <class Number>
void CompactInverse::apply(const Number *in, Number *out, std::size_t stride) const {
  using Integers = std::int32_t __attribute__((vector_size(sizeof(Pack))));
  const auto to_floats = [](Words bits) {
    return __builtin_convertvector(reinterpret_cast<Integers>(bits), Floats);
  };
  const std::size_t n = column_scale.size();
  const std::size_t n_packs = round_up(n, width) / width;
  static thread_local std::vector<Floats> work;
  work.assign(2 * n_packs, Floats{});
  Floats *__restrict x = work.data();
  Floats *__restrict y = x + n_packs;
  for (std::size_t i = 0; i < n; ++i)
    reinterpret_cast<float *>(x)[i] = static_cast<float>(column_scale[i] * in[i * stride]);

  const Words *w = words.data();
  for (std::size_t first = 0; first < n; first += group) {
    const std::size_t length = first / width + 1;
    std::array<Floats, group> products{};
    for (std::size_t j = 0; j < length; ++j) {
      __builtin_prefetch(w + 2 * j + 64);
      __builtin_prefetch(w + 2 * j + 65);
      products[0] += to_floats(w[2 * j]) * x[j];
      products[1] += to_floats(w[2 * j] << 16) * x[j];
      products[2] += to_floats(w[2 * j + 1]) * x[j];
      products[3] += to_floats(w[2 * j + 1] << 16) * x[j];
    }
    std::array<float, group> p{};
#pragma GCC unroll 4
    for (std::size_t r = 0; r < group; ++r)
      p[r] = squared_row_scale[first + r] * sum_of_floats(products[r]);
    for (std::size_t j = 0; j < length; ++j, w += 2)
      y[j] += p[0] * to_floats(w[0]) + p[1] * to_floats(w[0] << 16) + p[2] * to_floats(w[1]) +
              p[3] * to_floats(w[1] << 16);
  }
  for (std::size_t i = 0; i < n; ++i)
    out[i * stride] = column_scale[i] * reinterpret_cast<const float *>(y)[i];
}

template void CompactInverse::apply(const double *, double *, std::size_t) const;
template void CompactInverse::apply(const float *, float *, std::size_t) const;

} // namespace surflow
