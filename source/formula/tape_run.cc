#include <cmath>

// glibc has SIMD versions of these functions, but announces them only under -ffast-math.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#if __GLIBC_PREREQ(2, 35)
#define SURFLOW_SIMD [[gnu::simd("notinbranch")]] double
extern "C" {
SURFLOW_SIMD exp(double) noexcept, log(double) noexcept, pow(double, double) noexcept;
SURFLOW_SIMD sin(double) noexcept, cos(double) noexcept, tan(double) noexcept;
SURFLOW_SIMD asin(double) noexcept, acos(double) noexcept, atan(double) noexcept;
SURFLOW_SIMD sinh(double) noexcept, cosh(double) noexcept, tanh(double) noexcept;
SURFLOW_SIMD atan2(double, double) noexcept, erf(double) noexcept, erfc(double) noexcept;
}
#undef SURFLOW_SIMD
#endif
#endif

#include "tape.h"

#include <algorithm>
#include <memory>

namespace surflow::formula {
namespace {

// Points per batch. A wide batch spreads the cost of decoding; a narrow one serves what is left.
constexpr unsigned wide = 32;
constexpr unsigned narrow = 8;

/// Some of the points of one call, with their rows of input and output.
struct Batch {
  const Point *points;
  std::size_t first;
  std::size_t size;
  std::size_t row_length;
  const double *level_set;
  double *values;
};

/// A short batch is filled up with its last point, so that every point takes the same SIMD path.
template <unsigned width>
void load_row(const double *row, std::size_t size, double *result) {
  if (size == width)
    std::copy(row, row + width, result);
  else
    std::fill(std::copy(row, row + size, result), result + width, row[size - 1]);
}

template <unsigned width>
[[gnu::flatten]] void run_batch(const std::vector<Instruction> &instructions, const Batch &batch,
                                double *registers) {
  using Code = Instruction::Code;
  const auto address = [&](std::size_t index) { return registers + index * width; };
  for (const Instruction &next : instructions) {
    double *result = address(next.result);
    const auto row_start = [&] { return next.row * batch.row_length + batch.first; };
    const auto loop = [&](auto f) {
      const double *a = address(next.operands[0]);
      const double *b = address(next.operands[1]);
      const double *c = address(next.operands[2]);
#pragma omp simd
      for (unsigned i = 0; i < width; ++i)
        result[i] = f(a[i], b[i], c[i]);
    };

    switch (next.code) {
    case Code::fill:
      loop([s = next.s](double, double, double) { return s; });
      break;
    case Code::load_coordinate:
      for (std::size_t i = 0; i < width; ++i)
        result[i] = batch.points[batch.first + std::min(i, batch.size - 1)][next.row];
      break;
    case Code::load_level_set:
      load_row<width>(batch.level_set + row_start(), batch.size, result);
      break;
    case Code::store:
      std::copy_n(address(next.operands[0]), batch.size, batch.values + row_start());
      break;
    case Code::apply:
      with_function(next.operation, loop);
      break;
    case Code::affine:
      loop([s = next.s, t = next.t](double a, double, double) { return s * a + t; });
      break;
    case Code::scale_add:
      loop([s = next.s](double a, double b, double) { return s * a + b; });
      break;
    case Code::multiply_add:
      loop([](double a, double b, double c) { return a * b + c; });
      break;
    case Code::multiply_subtract:
      loop([](double a, double b, double c) { return a * b - c; });
      break;
    case Code::subtract_product:
      loop([](double a, double b, double c) { return c - a * b; });
      break;
    }
  }
}

/// This thread's registers, which start at a cache line. They grow, and are kept between calls.
double *workspace(std::size_t size) {
  constexpr std::size_t line = 64;
  thread_local std::vector<double> memory;
  memory.resize(std::max(memory.size(), size + line / sizeof(double)));
  void *start = memory.data();
  std::size_t space = memory.size() * sizeof(double);
  return static_cast<double *>(std::align(line, size * sizeof(double), start, space));
}

} // namespace

void Tape::run(const Point *points, std::size_t n, const double *level_set, double *values) const {
  double *registers = workspace(std::size_t{n_registers} * wide);
  for (Batch batch{points, 0, 0, n, level_set, values}; batch.first < n;
       batch.first += batch.size) {
    batch.size = std::min<std::size_t>(n - batch.first, wide);
    if (batch.size > narrow)
      run_batch<wide>(instructions, batch, registers);
    else
      run_batch<narrow>(instructions, batch, registers);
  }
}

} // namespace surflow::formula
