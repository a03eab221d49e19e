#pragma once

#include <surflow/base/communicator.h>

#include <cmath>
#include <vector>

namespace surflow {

inline double local_dot(std::size_t n, const double *x, const double *y) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += x[i] * y[i];
  return sum;
}

inline double global_norm(const std::vector<double> &x, const Communicator &communicator) {
  return std::sqrt(communicator.sum(local_dot(x.size(), x.data(), x.data())));
}

/// y += a x
inline void add_scaled(std::size_t n, double a, const double *x, double *y) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    y[i] += a * x[i];
}

/// y = a x
inline void set_scaled(std::size_t n, double a, const double *x, double *y) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    y[i] = a * x[i];
}

inline void scale(std::size_t n, double a, double *x) {
  set_scaled(n, a, x, x);
}

} // namespace surflow
