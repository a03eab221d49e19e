// Sum-factorised evaluation and integration on quads, one column of points at a time so that
// all intermediate values stay in registers.

#include <surflow/discretization/sfem/grid_quadrature.h>

namespace surflow {

namespace {

template <unsigned n, bool gradients, class Number>
void evaluate_columns(const ShapeTables<Number> &table, const PointGroupOf<Number> &group,
                      const PackOf<Number> *__restrict u, JetOf<Number> *__restrict jets) {
  using Pack = PackOf<Number>;
  const std::size_t m = table.n_points;
  const Number *__restrict shape = table.values.data();
  const Number *__restrict slope = table.slopes.data();
  const std::array<Pack, 3> *__restrict steps = group.triangular_step.data();
  for (std::size_t qx = 0; qx < m; ++qx) {
    std::array<Pack, n> value;
    std::array<Pack, n> dx;
#pragma GCC unroll 16
    for (std::size_t j = 0; j < n; ++j) {
      value[j] = shape[qx * n] * u[j * n];
      dx[j] = slope[qx * n] * u[j * n];
#pragma GCC unroll 16
      for (std::size_t i = 1; i < n; ++i) {
        value[j] += shape[qx * n + i] * u[j * n + i];
        dx[j] += slope[qx * n + i] * u[j * n + i];
      }
    }
    for (std::size_t qy = 0; qy < m; ++qy) {
      Pack v = shape[qy * n] * value[0];
      Pack vx = shape[qy * n] * dx[0];
      Pack vy = slope[qy * n] * value[0];
#pragma GCC unroll 16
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

template <unsigned n, bool gradients, class Number>
void integrate_columns(const ShapeTables<Number> &table, const PointGroupOf<Number> &group,
                       const JetOf<Number> *__restrict jets, PackOf<Number> *__restrict sums) {
  using Pack = PackOf<Number>;
  const std::size_t m = table.n_points;
  const Number *__restrict shape = table.values.data();
  const Number *__restrict slope = table.slopes.data();
  const std::array<Pack, 3> *__restrict steps = group.triangular_step.data();
  const Pack *__restrict weights = group.weight.data();
  for (std::size_t qx = 0; qx < m; ++qx) {
    std::array<Pack, n> value;
    std::array<Pack, n> dx;
#pragma GCC unroll 16
    for (std::size_t j = 0; j < n; ++j)
      value[j] = dx[j] = Pack{};
    for (std::size_t qy = 0; qy < m; ++qy) {
      const std::size_t q = qy * m + qx;
      const Pack v = weights[q] * jets[q].value;
      const Pack second = weights[q] * jets[q].gradient[1];
      const Pack vx = steps[q][0] * weights[q] * jets[q].gradient[0] + steps[q][1] * second;
      const Pack vy = steps[q][2] * second;
#pragma GCC unroll 16
      for (std::size_t j = 0; j < n; ++j) {
        value[j] += shape[qy * n + j] * v;
        if constexpr (gradients) {
          value[j] += slope[qy * n + j] * vy;
          dx[j] += shape[qy * n + j] * vx;
        }
      }
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < n; ++i)
#pragma GCC unroll 16
      for (std::size_t j = 0; j < n; ++j) {
        Pack sum = sums[j * n + i] + shape[qx * n + i] * value[j];
        if constexpr (gradients)
          sum += slope[qx * n + i] * dx[j];
        sums[j * n + i] = sum;
      }
  }
}

template <class Number>
ShapeTables<Number> tables_of(unsigned degree, const Rule1D &rule) {
  const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
  return {rule.points.size(), basis.values(rule.points).entries_as<Number>(),
          basis.derivatives(rule.points).entries_as<Number>()};
}

} // namespace

void evaluate_on_grid(unsigned degree, unsigned n_components, const PointGroup &group,
                      const Pack *coefficients, Jet *jets) {
  static thread_local std::map<std::pair<unsigned, unsigned>, ShapeTables<double>> known;
  ShapeTables<double> &table = known[{degree, group.size()}];
  if (table.values.empty())
    table = tables_of<double>(degree, gauss_rule(std::lround(std::sqrt(group.size()))));
  with_static_size(degree, [&](auto n) {
    for (std::size_t c = 0; c < n_components; ++c)
      evaluate_columns<n, true, double>(table, group, coefficients + c * n * n,
                                        jets + c * group.size());
  });
}

template <class Number>
GridQuadrature<Number>::GridQuadrature(const Sfem &sfem, const Rule1D &rule, unsigned needed,
                                       bool keep)
    : SurfaceQuadrature<Number>(sfem.mesh().n_batches<Number>(), keep), mesh(sfem.mesh()),
      geometry(sfem, rule, needed) {
  for (unsigned degree = 1; degree <= max_degree; ++degree)
    tables.push_back(tables_of<Number>(degree, rule));
}

template <class Number>
GroupParts<Number> GridQuadrature<Number>::compute(unsigned batch) {
  GroupParts<Number> parts;
  for (unsigned part = 0; part < parts.size(); ++part) {
    geometry.compute(mesh.part_of<Number>(batch, part), parts[part]);
    if (part * lanes >= mesh.n_filled_lanes<Number>(batch))
      parts[part].weight.assign(parts[part].size(), Pack{});
  }
  return parts;
}

template <class Number>
void GridQuadrature<Number>::fill(unsigned batch, PointGroupOf<Number> &slot) {
  if constexpr (std::is_same_v<Number, double>)
    geometry.compute(batch, slot);
  else
    slot = joined<Number>(compute(batch));
}

template <class Number>
void GridQuadrature<Number>::evaluate(unsigned degree, bool gradients,
                                      const PackOf<Number> *coefficients, JetOf<Number> *jets) {
  with_static_size(degree, [&](auto n) {
    (gradients ? evaluate_columns<n, true, Number>
               : evaluate_columns<n, false, Number>)(tables[degree - 1], this->selected(),
                                                     coefficients, jets);
  });
}

template <class Number>
void GridQuadrature<Number>::integrate(unsigned degree, bool gradients, const JetOf<Number> *jets,
                                       PackOf<Number> *coefficients) {
  with_static_size(degree, [&](auto n) {
    (gradients ? integrate_columns<n, true, Number>
               : integrate_columns<n, false, Number>)(tables[degree - 1], this->selected(), jets,
                                                      coefficients);
  });
}

template <class Number>
void GridQuadrature<Number>::tabulate(unsigned degree, JetOf<Number> *jets) {
  const std::size_t n = degree + 1;
  const auto &[m, shape, slope] = tables.at(degree - 1);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t qy = 0; qy < m; ++qy)
        for (std::size_t qx = 0; qx < m; ++qx) {
          const Number vx = slope[qx * n + i] * shape[qy * n + j];
          const Number vy = shape[qx * n + i] * slope[qy * n + j];
          const auto &step = this->selected().triangular_step[qy * m + qx];
          *jets++ = {shape[qx * n + i] * shape[qy * n + j] - PackOf<Number>{},
                     {step[0] * vx, step[1] * vx + step[2] * vy}};
        }
}

template class GridQuadrature<double>;
template class GridQuadrature<float>;

} // namespace surflow
