#pragma once

#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/linear_map.h>

#include <deque>
#include <vector>

namespace surflow {

/// A few conditions c · x = 0 on the system A x = b - Σ λ c. They involve all unknowns, which
/// AffineConstraints would turn into a dense matrix. All functions are collective.
class Orthogonality {
public:
  explicit Orthogonality(std::vector<BlockVector> given);

  bool empty() const { return rows.empty(); }

  /// Removes from a right-hand side what the multipliers λ take up. Applied to a first guess, it
  /// makes that meet the conditions.
  void project(BlockVector &residual) const;
  /// Makes the least change after which c · x has these values, for the rows as they were given.
  /// Corrections that meet the conditions keep them.
  void impose(std::vector<double> values, BlockVector &x) const;
  /// P - P C (Cᵀ P C)⁻¹ Cᵀ P, whose results meet the conditions. It refers to this object. P C is
  /// computed once, since that of the first P serves similar ones as well.
  LinearMap<BlockVector> constrained(LinearMap<BlockVector> preconditioner,
                                     const LinearMap<BlockVector> &matrix);

private:
  /// Orthonormal.
  std::vector<BlockVector> rows;
  /// Given row i is the sum over j ≤ i of parts[i][j] times rows[j].
  std::vector<std::vector<double>> parts;
  /// Along these a result is corrected, one for each row.
  std::deque<BlockVector> directions;
};

} // namespace surflow
