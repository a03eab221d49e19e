#include <surflow/solver/orthogonality.h>

namespace surflow {

Orthogonality::Orthogonality(std::vector<BlockVector> given) : rows(std::move(given)) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::vector<double> &own = parts.emplace_back();
    for (std::size_t j = 0; j < i; ++j)
      rows[i].add(-own.emplace_back(rows[j] * rows[i]), rows[j]);
    rows[i] /= own.emplace_back(rows[i].l2_norm());
  }
}

void Orthogonality::project(BlockVector &residual) const {
  for (const BlockVector &row : rows)
    residual.add(-(row * residual), row);
}

void Orthogonality::impose(std::vector<double> values, BlockVector &x) const {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j)
      values[i] -= parts[i][j] * values[j];
    values[i] /= parts[i][i];
    x.add(values[i] - rows[i] * x, rows[i]);
  }
}

LinearMap<BlockVector> Orthogonality::constrained(LinearMap<BlockVector> preconditioner,
                                                  const LinearMap<BlockVector> &matrix) {
  // One condition at a time: P becomes P - P c cᵀ P / (cᵀ P c).
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const BlockVector &row = rows[i];
    if (directions.size() == i) {
      BlockVector &direction = directions.emplace_back(row);
      preconditioner(direction, row);
      // A block triangular P may reach the constrained field only in the next step of
      // Richardson's iteration, P (2c - A P c).
      if (row * direction == 0) {
        BlockVector residual = row;
        matrix(residual, direction);
        residual.sadd(-1, 2, row);
        preconditioner(direction, residual);
      }
      direction /= row * direction;
    }
    preconditioner = [&row, &direction = directions[i],
                      inner = std::move(preconditioner)](BlockVector &out, const BlockVector &in) {
      inner(out, in);
      out.add(-(row * out), direction);
    };
  }
  return preconditioner;
}

} // namespace surflow
