#include "chebyshev.h"

#include <surflow/solver/local_inverse.h>

#include "conjugate_gradients.h"
#include "vector_operations.h"

namespace surflow {

Chebyshev::Chebyshev(Operator matrix, const Settings &settings)
    : op(std::move(matrix)), inverse(local_inverse(op)), steps(settings.steps) {
  const std::size_t n = op.test_fields().n_owned();
  const Spectrum spectrum =
      estimate_spectrum([this](const double *in, double *out) { op.apply(in, out); }, inverse, n,
                        op.discretization.communicator());
  // An eigenvalue above the interval would be amplified.
  const double upper = 1.2 * spectrum.largest;
  const double lower =
      settings.range > 0 ? upper / settings.range : std::min(0.9 * upper, spectrum.smallest);
  center = (upper + lower) / 2;
  half_width = (upper - lower) / 2;
  residual.resize(n);
  preconditioned.resize(n);
  update.resize(n);
}

const double *Chebyshev::excess(const double *rhs, const double *x) {
  set_scaled(size(), -1, rhs, residual.data());
  op.apply_and_add(x, residual.data());
  return residual.data();
}

void Chebyshev::iterate(const double *rhs, double *x, bool from_zero) {
  const std::size_t n = size();
  double *d = update.data();
  const double *z = preconditioned.data();
  inverse(from_zero ? rhs : excess(rhs, x), preconditioned.data());
  const double first_gain = (from_zero ? 1 : -1) / center;
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i) {
    d[i] = first_gain * z[i];
    x[i] = from_zero ? d[i] : x[i] + d[i];
  }

  // ρ is the ratio of successive Chebyshev polynomials at center / half_width.
  double rho = half_width / center;
  for (unsigned step = 1; step < steps; ++step) {
    inverse(excess(rhs, x), preconditioned.data());
    const double next = 1 / (2 * center / half_width - rho);
    const double momentum = next * rho;
    const double gain = 2 * next / half_width;
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      d[i] = momentum * d[i] - gain * z[i];
      x[i] += d[i];
    }
    rho = next;
  }
}

} // namespace surflow
