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

/// Points are taken in packs that fill whole SIMD registers on any processor.
constexpr std::size_t pack = 8;

/// Wide batches spread the cost of decoding an instruction, until the registers leave the cache.
std::size_t batch_capacity(std::size_t n_registers) {
  constexpr std::size_t cached_numbers = 32768;
  return pack * std::clamp<std::size_t>(cached_numbers / (pack * (n_registers + 1)), 4, 32);
}

/// Some of the points of one call, with their rows of input and output.
struct Batch {
  const Point *points;
  std::size_t first;
  std::size_t size;
  std::size_t row_length;
  const Program::Inputs &inputs;
  double *values;
};

/// The last pack is filled up with the last point, so that every point takes the same SIMD path.
[[gnu::flatten]] void run_batch(const std::vector<Instruction> &instructions, const Batch &batch,
                                double *registers) {
  const std::size_t width = (batch.size + pack - 1) / pack * pack;
  using Code = Instruction::Code;
  const auto address = [&](std::size_t index) { return registers + index * width; };
  for (const Instruction &next : instructions) {
    double *result = address(next.result);
    const auto row_start = [&] { return next.row * batch.row_length + batch.first; };
    const auto load = [&](const double *rows) {
      std::copy_n(rows + row_start(), batch.size, result);
      std::fill(result + batch.size, result + width, result[batch.size - 1]);
    };
    const auto loop = [&](auto f) {
      const double *a = address(next.operands[0]);
      const double *b = address(next.operands[1]);
      const double *c = address(next.operands[2]);
      for (std::size_t start = 0; start < width; start += pack) {
#pragma omp simd
        for (std::size_t i = 0; i < pack; ++i)
          result[start + i] = f(a[start + i], b[start + i], c[start + i]);
      }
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
      load(batch.inputs.level_set);
      break;
    case Code::load_data:
      load(batch.inputs.data);
      break;
    case Code::load_field:
      load(batch.inputs.fields);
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

void Tape::run(const Point *points, std::size_t n, const Program::Inputs &inputs,
               double *values) const {
  const std::size_t capacity = batch_capacity(n_registers);
  double *registers = workspace(n_registers * capacity);
  for (std::size_t first = 0; first < n; first += capacity)
    run_batch(instructions, {points, first, std::min(n - first, capacity), n, inputs, values},
              registers);
}

} // namespace surflow::formula
