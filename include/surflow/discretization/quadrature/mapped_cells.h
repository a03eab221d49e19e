#pragma once

#include <surflow/discretization/quadrature/point_group.h>

#include <vector>

namespace surflow {

/// A quadrature rule on Γ_h, cell by cell, with geometry and basis functions from deal.II's
/// FEValues under MappingFEField. It shares no arithmetic with SurfaceQuadrature and
/// Stabilization, and so can check them.
class MappedCells {
public:
  virtual ~MappedCells() = default;

  /// The points of a cell, which the other functions then refer to. There may be none.
  virtual PointGroup select(unsigned cell) = 0;
  /// Entry i * group.size() + q is scalar basis function i at pack q.
  virtual std::vector<Jet> basis(unsigned degree) = 0;
  /// The cell's matrix of s(u, v), row by row. Empty if the method has no such term.
  virtual std::vector<double> stabilization(unsigned degree) = 0;
};

} // namespace surflow
