#pragma once

#include <surflow/discretization/point_group.h>

#include <vector>

namespace surflow {

/// A quadrature rule on Γ_h. It visits the points of a batch of cells group by group, and
/// evaluates and integrates functions of any degree on the group that was selected last.
class SurfaceQuadrature {
public:
  /// With `keep`, the geometry of each group is computed once. Without, on every visit.
  SurfaceQuadrature(unsigned n_groups, bool keep) : groups(keep ? n_groups : 1), keep(keep) {}
  virtual ~SurfaceQuadrature() = default;

  /// The groups of a batch are first_group(batch), ..., first_group(batch + 1) - 1.
  virtual unsigned first_group(unsigned batch) const = 0;
  const PointGroup &select(unsigned group);
  /// Starts to load a kept group's geometry into the cache.
  void prefetch(unsigned group) const;

  /// The jets of the function with the batch's coefficients. Gradients are zero unless asked for.
  virtual void evaluate(unsigned degree, bool gradients, const Pack *coefficients, Jet *jets) = 0;
  /// Adds ∫ jet.value v + jet.gradient · ∇v to the coefficient of each basis function v.
  virtual void integrate(unsigned degree, bool gradients, const Jet *jets, Pack *coefficients) = 0;
  /// Sets jets[i * size + q] to basis function i at point q.
  virtual void tabulate(unsigned degree, Jet *jets) = 0;

protected:
  virtual PointGroup compute(unsigned group) = 0;
  /// Called whenever the selection changes.
  virtual void forget_selection() {}
  const PointGroup &selected() const { return *selection; }

private:
  std::vector<PointGroup> groups;
  bool keep;
  const PointGroup *selection = nullptr;
};

/// s(u, v) = ∫ (n_h · ∇u)(n_h · ∇v) over the cut cells, for one scalar space. A space of a higher
/// degree than the geometry has ñ_h for n_h.
class Stabilization {
public:
  virtual ~Stabilization() = default;
  /// Adds weight · s(u, v) to the coefficient of each basis function v.
  virtual void add(unsigned batch, double weight, const Pack *u, Pack *coefficients) const = 0;
  /// Sets the lower triangle of the cells' matrices, row by row.
  virtual void cell_matrices(unsigned batch, Pack *triangle) const = 0;
};

} // namespace surflow
