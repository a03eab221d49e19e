#include <surflow/discretization/quadrature/tensor_product.h>

namespace surflow {

namespace {

/// out(o, j, i) = Σ_k matrix(j, k) in(o, k, i), for o < n_outer and i < n_inner.
template <unsigned n, class Number, class Pack>
void sweep(const Matrix1D &matrix, std::size_t n_inner, std::size_t n_outer,
           const Pack *__restrict in, Pack *__restrict out) {
  const std::size_t rows = matrix.rows;
  const double *__restrict entries = matrix.entries.data();
  for (std::size_t o = 0; o < n_outer; ++o)
    for (std::size_t i = 0; i < n_inner; ++i) {
      std::array<Pack, n> line;
#pragma GCC unroll 16
      for (unsigned k = 0; k < n; ++k)
        line[k] = in[(o * n + k) * n_inner + i];
      for (std::size_t j = 0; j < rows; ++j) {
        Pack sum = static_cast<Number>(entries[j * n]) * line[0];
#pragma GCC unroll 16
        for (unsigned k = 1; k < n; ++k)
          sum += static_cast<Number>(entries[j * n + k]) * line[k];
        out[(o * rows + j) * n_inner + i] = sum;
      }
    }
}

} // namespace

template <class Number>
void apply_tensor_product(unsigned dim, const std::array<const Matrix1D *, 3> &matrices,
                          const PackOf<Number> *in, PackOf<Number> *out) {
  using Pack = PackOf<Number>;
  const unsigned rows = matrices[0]->rows;
  const unsigned columns = matrices[0]->columns;
  static thread_local std::array<std::vector<Pack>, 2> scratch;
  for (unsigned axis = 0; axis < dim; ++axis) {
    const unsigned n_inner = power(rows, axis);
    const unsigned n_outer = power(columns, dim - 1 - axis);
    Pack *target = out;
    if (axis + 1 < dim) {
      scratch[axis].resize(std::max(scratch[axis].size(), std::size_t{n_inner} * rows * n_outer));
      target = scratch[axis].data();
    }
    with_static_size(columns - 1, [&](auto n) {
      sweep<n, Number>(*matrices[axis], n_inner, n_outer, in, target);
    });
    in = target;
  }
}

template void apply_tensor_product<double>(unsigned, const std::array<const Matrix1D *, 3> &,
                                           const Pack *, Pack *);
template void apply_tensor_product<float>(unsigned, const std::array<const Matrix1D *, 3> &,
                                          const PackOf<float> *, PackOf<float> *);

GridEvaluator::GridEvaluator(unsigned dim, unsigned degree, const std::vector<double> &points)
    : dim(dim) {
  const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
  tables[0] = basis.values(points);
  tables[1] = basis.derivatives(points);
  tables[2] = tables[1].times(basis.derivatives(basis.nodes()));
}

std::vector<Pack> GridEvaluator::derivative(const Pack *coefficients,
                                            const std::array<unsigned, 3> &orders) const {
  std::vector<Pack> result(n_points());
  apply_tensor_product(dim, {&tables[orders[0]], &tables[orders[1]], &tables[orders[2]]},
                       coefficients, result.data());
  return result;
}

std::vector<PointPack>
GridEvaluator::vector_derivative(const Pack *coefficients,
                                 const std::array<unsigned, 3> &orders) const {
  std::vector<PointPack> result(n_points());
  for (unsigned c = 0; c < 3; ++c, coefficients += power(tables[0].columns, dim)) {
    const std::vector<Pack> component = derivative(coefficients, orders);
    for (unsigned q = 0; q < component.size(); ++q)
      result[q][c] = component[q];
  }
  return result;
}

std::vector<PointPack> GridEvaluator::gradients(const Pack *coefficients) const {
  std::vector<PointPack> result(n_points());
  for (unsigned axis = 0; axis < dim; ++axis) {
    std::array<unsigned, 3> orders{};
    orders[axis] = 1;
    const std::vector<Pack> partial = derivative(coefficients, orders);
    for (unsigned q = 0; q < partial.size(); ++q)
      result[q][axis] = partial[q];
  }
  return result;
}

Point grid_point(unsigned dim, const std::vector<double> &points, unsigned index) {
  Point point{};
  for (unsigned axis = 0; axis < dim; ++axis, index /= points.size())
    point[axis] = points[index % points.size()];
  return point;
}

} // namespace surflow
