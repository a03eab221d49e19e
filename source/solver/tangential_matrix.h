#pragma once

#include "trilinos_matrix.h"

#include <vector>

namespace surflow {

/// The matrix of a penalised vector field, for two components along the tangents of each node.
/// The penalty makes the normal component stiff, so of that only the diagonal is kept.
struct TangentialMatrix {
  /// Collective.
  explicit TangentialMatrix(const DiscreteForm<double> &form);

  struct Node {
    std::array<Point, 2> tangent;
    double normal_diagonal = 0;

    Point normal() const { return cross(tangent[0], tangent[1]); }
  };

  /// Those that this rank owns.
  std::vector<Node> nodes;
  dealii::TrilinosWrappers::SparseMatrix matrix;
};

} // namespace surflow
