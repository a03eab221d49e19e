#include <surflow/discretization/cell_matrices.h>
#include <surflow/solver/local_inverse.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

namespace {

/// Entry j of vector c couples unknown j to component c of its node.
std::vector<Vector> nodal_blocks(const DiscreteForm<double> &form) {
  const Space &space = form.test.space(0);
  std::vector<Vector> rows(space.n_components, space.make_vector());
  for_each_batch_of_nodal_blocks(form, [&](unsigned batch, const std::vector<Pack> &blocks) {
    for (std::size_t c = 0; c < rows.size(); ++c) {
      const Pack *row = &blocks[c * space.unknowns_per_cell];
      space.scatter_plain(batch, row, rows[c]);
      // A smoother can do without the couplings between a hanging node and other nodes.
      for (const Space::Tie &tie : space.constraints_of(batch).ties)
        rows[c].local_element(tie.master) += tie.weight * tie.weight * scalars(row)[tie.slot];
    }
  });
  for (Vector &row : rows)
    row.compress(dealii::VectorOperation::add);
  return rows;
}

template <class Number>
LinearMap<VectorOf<Number>> invert_scalars(const Space &space, const Vector &diagonal) {
  std::vector<float> inverse(space.n_owned());
  for (unsigned i = 0; i < inverse.size(); ++i)
    inverse[i] = space.is_constrained(i) ? 0 : static_cast<float>(1 / diagonal.local_element(i));
  return [&space, inverse = std::move(inverse)](VectorOf<Number> &out, const VectorOf<Number> &in) {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const std::size_t n = inverse.size();
    const float *factor = inverse.data();
    const Number *x = in.begin();
    Number *y = out.begin();
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
      y[i] = factor[i] * x[i];
  };
}

template <class Number>
LinearMap<VectorOf<Number>> invert_three_by_three(const Space &space,
                                                  const std::vector<Vector> &blocks) {
  const std::size_t n = space.n_owned() / 3;
  std::vector<float> inverse(6 * n, 0);
  for (std::size_t i = 0; i < n; ++i) {
    std::array<Point, 3> rows{};
    for (unsigned r = 0; r < 3; ++r)
      std::copy_n(blocks[r].begin() + 3 * i, 3, rows[r].entries.begin());
    const double determinant = dot(rows[0], cross(rows[1], rows[2]));
    for (unsigned r = 0; r < 3 && !space.is_constrained(3 * i); ++r)
      for (unsigned c = 0; c <= r; ++c)
        inverse[packed_index(r, c) * n + i] =
            static_cast<float>(cross(rows[(r + 1) % 3], rows[(r + 2) % 3])[c] / determinant);
  }
  return [&space, inverse = std::move(inverse)](VectorOf<Number> &out, const VectorOf<Number> &in) {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const float *a = inverse.data();
    const std::size_t size = inverse.size() / 6;
    const Number *given = in.begin();
    Number *result = out.begin();
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      const Number x = given[3 * i];
      const Number y = given[3 * i + 1];
      const Number z = given[3 * i + 2];
      result[3 * i] = a[i] * x + a[size + i] * y + a[3 * size + i] * z;
      result[3 * i + 1] = a[size + i] * x + a[2 * size + i] * y + a[4 * size + i] * z;
      result[3 * i + 2] = a[3 * size + i] * x + a[4 * size + i] * y + a[5 * size + i] * z;
    }
  };
}

} // namespace

template <class Number>
LinearMap<VectorOf<Number>> block_jacobi(const DiscreteForm<double> &form) {
  const std::vector<Vector> blocks = nodal_blocks(form);
  const Space &space = form.test.space(0);
  return space.n_components == 1 ? invert_scalars<Number>(space, blocks[0])
                                 : invert_three_by_three<Number>(space, blocks);
}

template LinearMap<VectorOf<double>> block_jacobi<double>(const DiscreteForm<double> &);
template LinearMap<VectorOf<float>> block_jacobi<float>(const DiscreteForm<double> &);

} // namespace surflow
