#include <surflow/discretization/forms/cell_matrices.h>
#include <surflow/solver/local_inverse.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

namespace {

/// Entry j of vector c couples unknown j to component c of its node.
template <class Number>
std::vector<VectorOf<Number>> nodal_blocks(const DiscreteForm<Number> &form) {
  const Space &space = form.test.space(0);
  std::vector<VectorOf<Number>> rows(space.n_components, space.make_vector<Number>());
  for_each_batch_of_nodal_blocks<Number>(
      form, [&](unsigned batch, const std::vector<PackOf<Number>> &blocks) {
        for (std::size_t c = 0; c < rows.size(); ++c) {
          const PackOf<Number> *row = &blocks[c * space.unknowns_per_cell];
          space.scatter_plain(batch, row, rows[c]);
          // A smoother can do without the couplings between a hanging node and other nodes.
          for (unsigned lane = 0; lane < space.mesh.n_filled_lanes<Number>(batch); ++lane)
            for (const auto &[node, ties] : space.hanging_nodes(batch * lanes_of<Number> + lane))
              for (const auto &[master, weight] : ties)
                for (unsigned d = 0; d < rows.size(); ++d)
                  rows[c].local_element(space.n_components * master + d) +=
                      weight * weight * row[d * space.nodes_per_cell + node][lane];
        }
      });
  for (VectorOf<Number> &row : rows)
    row.compress(dealii::VectorOperation::add);
  return rows;
}

template <class Number>
LinearMap<VectorOf<Number>> invert_scalars(const Space &space, const VectorOf<Number> &diagonal) {
  std::vector<Number> inverse(space.n_owned());
  for (unsigned i = 0; i < inverse.size(); ++i)
    inverse[i] = space.is_constrained(i) ? 0 : static_cast<Number>(1 / diagonal.local_element(i));
  return [&space, inverse = std::move(inverse)](VectorOf<Number> &out, const VectorOf<Number> &in) {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const std::size_t n = inverse.size();
    const Number *factor = inverse.data();
    const Number *x = in.begin();
    Number *y = out.begin();
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
      y[i] = factor[i] * x[i];
  };
}

template <class Number>
LinearMap<VectorOf<Number>> invert_three_by_three(const Space &space,
                                                  const std::vector<VectorOf<Number>> &blocks) {
  const std::size_t n = space.n_owned() / 3;
  std::vector<Number> inverse(6 * n, 0);
  for (std::size_t i = 0; i < n; ++i) {
    std::array<Point, 3> rows{};
    for (unsigned r = 0; r < 3; ++r)
      std::copy_n(blocks[r].begin() + 3 * i, 3, rows[r].entries.begin());
    const double determinant = dot(rows[0], cross(rows[1], rows[2]));
    for (unsigned r = 0; r < 3 && !space.is_constrained(3 * i); ++r)
      for (unsigned c = 0; c <= r; ++c)
        inverse[packed_index(r, c) * n + i] =
            static_cast<Number>(cross(rows[(r + 1) % 3], rows[(r + 2) % 3])[c] / determinant);
  }
  return [&space, inverse = std::move(inverse)](VectorOf<Number> &out, const VectorOf<Number> &in) {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const Number *a = inverse.data();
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
LinearMap<VectorOf<Number>> block_jacobi(const DiscreteForm<Number> &form) {
  const std::vector<VectorOf<Number>> blocks = nodal_blocks(form);
  const Space &space = form.test.space(0);
  return space.n_components == 1 ? invert_scalars<Number>(space, blocks[0])
                                 : invert_three_by_three<Number>(space, blocks);
}

template LinearMap<VectorOf<double>> block_jacobi<double>(const DiscreteForm<double> &);
template LinearMap<VectorOf<float>> block_jacobi<float>(const DiscreteForm<float> &);

} // namespace surflow
