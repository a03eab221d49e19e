#include <surflow/discretization/cell_matrices.h>
#include <surflow/solver/local_inverse.h>

namespace surflow {

namespace {

LinearMap invert_scalars(const NodalField &blocks) {
  std::vector<float> inverse(blocks.space->n_owned());
  for (std::size_t i = 0; i < inverse.size(); ++i)
    inverse[i] = static_cast<float>(1 / blocks.values[i]);
  return [inverse = std::move(inverse)](const double *in, double *out) {
    const std::size_t n = inverse.size();
    const float *factor = inverse.data();
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
      out[i] = factor[i] * in[i];
  };
}

LinearMap invert_three_by_three(const NodalField &blocks) {
  const std::size_t n = blocks.space->n_owned();
  std::vector<float> inverse(6 * n);
  for (std::size_t i = 0; i < n; ++i) {
    std::array<Point, 3> rows{};
    for (unsigned r = 0; r < 3; ++r)
      for (unsigned c = 0; c <= r; ++c)
        rows[r][c] = rows[c][r] = blocks.component(packed_index(r, c))[i];
    const double determinant = dot(rows[0], cross(rows[1], rows[2]));
    for (unsigned r = 0; r < 3; ++r)
      for (unsigned c = 0; c <= r; ++c)
        inverse[packed_index(r, c) * n + i] =
            static_cast<float>(cross(rows[(r + 1) % 3], rows[(r + 2) % 3])[c] / determinant);
  }
  return [n, inverse = std::move(inverse)](const double *in, double *out) {
    const float *a = inverse.data();
    const std::size_t size = n;
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      const double x = in[i];
      const double y = in[size + i];
      const double z = in[2 * size + i];
      out[i] = a[i] * x + a[size + i] * y + a[3 * size + i] * z;
      out[size + i] = a[size + i] * x + a[2 * size + i] * y + a[4 * size + i] * z;
      out[2 * size + i] = a[3 * size + i] * x + a[4 * size + i] * y + a[5 * size + i] * z;
    }
  };
}

} // namespace

LinearMap block_jacobi(const Operator &op) {
  assert(op.test_fields().size() == 1 || op.test_fields().size() == 3);
  const NodalField blocks = nodal_blocks(op);
  return op.test_fields().size() == 1 ? invert_scalars(blocks) : invert_three_by_three(blocks);
}

} // namespace surflow
