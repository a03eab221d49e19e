#pragma once

#include "trilinos_matrix.h"

#include <vector>

namespace surflow {

/// The matrix of a penalised vector field, for components along two tangents and the normal of
/// each node. The penalty then shows on the diagonal, where a simple smoother sees it.
struct FramedMatrix {
  /// With two components, only the diagonal is kept of the normal one. Collective.
  FramedMatrix(const DiscreteForm<double> &form, unsigned n_components);

  struct Node {
    std::array<Point, 3> axis;
    double normal_diagonal = 0;
  };

  const unsigned n_components;
  /// Those that this rank owns.
  std::vector<Node> nodes;
  dealii::TrilinosWrappers::SparseMatrix matrix;
};

} // namespace surflow
