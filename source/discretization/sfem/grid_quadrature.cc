// Sum-factorised evaluation and integration on quads, one column of points at a time so that
// all intermediate values stay in registers.

#include <surflow/discretization/sfem/grid_quadrature.h>

namespace surflow {

namespace {

template <unsigned n, bool gradients>
void evaluate_columns(const GridEvaluator &grid, const PointGroup &group, const Pack *__restrict u,
                      Jet *__restrict jets) {
  const std::size_t m = grid.table(0).rows;
  const double *__restrict shape = grid.table(0).entries.data();
  const double *__restrict slope = grid.table(1).entries.data();
  const std::array<Pack, 3> *__restrict steps = group.triangular_step.data();
  for (std::size_t qx = 0; qx < m; ++qx) {
    std::array<Pack, n> value;
    std::array<Pack, n> dx;
#pragma GCC unroll 10
    for (std::size_t j = 0; j < n; ++j) {
      value[j] = shape[qx * n] * u[j * n];
      dx[j] = slope[qx * n] * u[j * n];
#pragma GCC unroll 10
      for (std::size_t i = 1; i < n; ++i) {
        value[j] += shape[qx * n + i] * u[j * n + i];
        dx[j] += slope[qx * n + i] * u[j * n + i];
      }
    }
    for (std::size_t qy = 0; qy < m; ++qy) {
      Pack v = shape[qy * n] * value[0];
      Pack vx = shape[qy * n] * dx[0];
      Pack vy = slope[qy * n] * value[0];
#pragma GCC unroll 10
      for (std::size_t j = 1; j < n; ++j) {
        v += shape[qy * n + j] * value[j];
        vx += shape[qy * n + j] * dx[j];
        vy += slope[qy * n + j] * value[j];
      }
      const std::array<Pack, 3> &step = steps[qy * m + qx];
      if constexpr (gradients)
        jets[qy * m + qx] = {v, {step[0] * vx, step[1] * vx + step[2] * vy}};
      else
        jets[qy * m + qx] = {v, {}};
    }
  }
}

template <unsigned n, bool gradients>
void integrate_columns(const GridEvaluator &grid, const PointGroup &group,
                       const Jet *__restrict jets, Pack *__restrict sums) {
  const std::size_t m = grid.table(0).rows;
  const double *__restrict shape = grid.table(0).entries.data();
  const double *__restrict slope = grid.table(1).entries.data();
  const std::array<Pack, 3> *__restrict steps = group.triangular_step.data();
  const Pack *__restrict weights = group.weight.data();
  for (std::size_t qx = 0; qx < m; ++qx) {
    std::array<Pack, n> value;
    std::array<Pack, n> dx;
#pragma GCC unroll 10
    for (std::size_t j = 0; j < n; ++j)
      value[j] = dx[j] = Pack{};
    for (std::size_t qy = 0; qy < m; ++qy) {
      const std::size_t q = qy * m + qx;
      const Pack v = weights[q] * jets[q].value;
      const Pack second = weights[q] * jets[q].gradient[1];
      const Pack vx = steps[q][0] * weights[q] * jets[q].gradient[0] + steps[q][1] * second;
      const Pack vy = steps[q][2] * second;
#pragma GCC unroll 10
      for (std::size_t j = 0; j < n; ++j) {
        value[j] += shape[qy * n + j] * v;
        if constexpr (gradients) {
          value[j] += slope[qy * n + j] * vy;
          dx[j] += shape[qy * n + j] * vx;
        }
      }
    }
#pragma GCC unroll 10
    for (std::size_t i = 0; i < n; ++i)
#pragma GCC unroll 10
      for (std::size_t j = 0; j < n; ++j) {
        Pack sum = sums[j * n + i] + shape[qx * n + i] * value[j];
        if constexpr (gradients)
          sum += slope[qx * n + i] * dx[j];
        sums[j * n + i] = sum;
      }
  }
}

} // namespace

GridQuadrature::GridQuadrature(const Sfem &sfem, unsigned n_points, unsigned needed, bool keep)
    : SurfaceQuadrature(sfem.topology().n_batches(), keep), sfem(sfem), rule(gauss_rule(n_points)),
      needed(needed) {
  for (unsigned degree = 1; degree <= max_degree; ++degree)
    grids.emplace_back(2, degree, rule.points);
}

void GridQuadrature::evaluate(unsigned degree, bool gradients, const Pack *coefficients,
                              Jet *jets) {
  with_static_size(degree, [&](auto n) {
    (gradients ? evaluate_columns<n, true> : evaluate_columns<n, false>)(grid(degree), selected(),
                                                                         coefficients, jets);
  });
}

void GridQuadrature::integrate(unsigned degree, bool gradients, const Jet *jets,
                               Pack *coefficients) {
  with_static_size(degree, [&](auto n) {
    (gradients ? integrate_columns<n, true> : integrate_columns<n, false>)(grid(degree), selected(),
                                                                           jets, coefficients);
  });
}

void GridQuadrature::tabulate(unsigned degree, Jet *jets) {
  const std::size_t n = degree + 1;
  const std::size_t m = rule.points.size();
  const std::vector<double> &shape = grid(degree).table(0).entries;
  const std::vector<double> &slope = grid(degree).table(1).entries;
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t qy = 0; qy < m; ++qy)
        for (std::size_t qx = 0; qx < m; ++qx) {
          const double vx = slope[qx * n + i] * shape[qy * n + j];
          const double vy = shape[qx * n + i] * slope[qy * n + j];
          const std::array<Pack, 3> &step = selected().triangular_step[qy * m + qx];
          *jets++ = {broadcast(shape[qx * n + i] * shape[qy * n + j]),
                     {step[0] * vx, step[1] * vx + step[2] * vy}};
        }
}

} // namespace surflow
