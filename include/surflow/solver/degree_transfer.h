#pragma once

#include <surflow/discretization/fields/nodal_field.h>

namespace surflow {

/// The embedding of a space in one of a higher degree, and its transpose. Collective.
template <class Number>
class DegreeTransfer {
public:
  DegreeTransfer(const Space &coarse, const Space &fine);

  void prolongate_and_add(VectorOf<Number> &fine, const VectorOf<Number> &coarse) const;
  void restrict_and_add(VectorOf<Number> &coarse, const VectorOf<Number> &fine) const;

private:
  void transfer(const Matrix1D &matrix, const Space &to, VectorOf<Number> &out, const Space &from,
                const VectorOf<Number> &in) const;

  const Space &coarse_space;
  const Space &fine_space;
  Matrix1D embedding;
  Matrix1D transposed_embedding;
  /// For each batch and fine node, one over the number of cells that hold it, or zero if it hangs.
  std::vector<PackOf<Number>> shares;
};

/// The unknowns of a field in its space, or in one of a higher degree. Collective.
Vector embedded(const NodalField &field, const Space &fine);

} // namespace surflow
