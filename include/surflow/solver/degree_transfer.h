#pragma once

#include <surflow/discretization/field_set.h>

namespace surflow {

/// The embedding of fields of a lower degree in those of a higher one, and its transpose.
class DegreeTransfer {
public:
  DegreeTransfer(const Discretization &discretization, unsigned n_fields, unsigned coarse_degree,
                 unsigned fine_degree);

  void prolong_and_add(const double *coarse, double *fine) const;
  void restrict_and_add(const double *fine, double *coarse) const;

private:
  void transfer(const Matrix1D &matrix, FieldSet &from, const double *in, FieldSet &to,
                double *out) const;

  mutable FieldSet coarse_fields;
  mutable FieldSet fine_fields;
  Matrix1D embedding;
  Matrix1D transposed_embedding;
  /// For each batch and fine node, one over the number of cells that hold it.
  std::vector<float> shares;
};

} // namespace surflow
