#pragma once

#include <surflow/discretization/quadrature/point_group.h>

#include <vector>

namespace surflow {

/// A quadrature rule on Γ_h. It visits the points of a batch of cells group by group, and
/// evaluates and integrates scalar functions of any degree on the group that was selected last.
template <class Number>
class SurfaceQuadrature {
public:
  /// With `keep`, the geometry of each group is computed once. Without, on every visit.
  SurfaceQuadrature(unsigned n_groups, bool keep) : groups(keep ? n_groups : 1), keep(keep) {}
  virtual ~SurfaceQuadrature() = default;

  /// The groups of a batch are first_group(batch), ..., first_group(batch + 1) - 1.
  virtual unsigned first_group(unsigned batch) const = 0;

  const PointGroupOf<Number> &select(unsigned group) {
    PointGroupOf<Number> &slot = groups[keep ? group : 0];
    if (!keep || slot.size() == 0)
      fill(group, slot);
    selection = &slot;
    forget_selection();
    return slot;
  }

  /// A group's geometry in double precision, whether or not it is kept.
  virtual GroupParts<Number> compute(unsigned group) = 0;

  /// Starts to load a kept group's geometry into the cache.
  void prefetch(unsigned group) const {
    if (!keep || group >= groups.size())
      return;
    // These are read in strides that the processor does not predict.
    prefetch_all(groups[group].weight);
    prefetch_all(groups[group].triangular_step);
    prefetch_all(groups[group].step);
    prefetch_all(groups[group].reference);
  }

  /// The jets of the function with these nodal values on the batch. Gradients are zero unless
  /// asked for.
  virtual void evaluate(unsigned degree, bool gradients, const PackOf<Number> *coefficients,
                        JetOf<Number> *jets) = 0;
  /// Adds ∫ jet.value v + jet.gradient · ∇v to the coefficient of each basis function v.
  virtual void integrate(unsigned degree, bool gradients, const JetOf<Number> *jets,
                         PackOf<Number> *coefficients) = 0;
  /// Sets jets[i * size + q] to basis function i at point q.
  virtual void tabulate(unsigned degree, JetOf<Number> *jets) = 0;

protected:
  virtual void fill(unsigned group, PointGroupOf<Number> &slot) {
    slot = joined<Number>(compute(group));
  }
  /// Called whenever the selection changes.
  virtual void forget_selection() {}
  const PointGroupOf<Number> &selected() const { return *selection; }

private:
  template <class T>
  __attribute__((always_inline)) static void prefetch_all(const std::vector<T> &values) {
    constexpr std::size_t cache_line = 64;
    const auto *bytes = reinterpret_cast<const char *>(values.data());
    for (std::size_t i = 0; i < values.size() * sizeof(T); i += cache_line)
      __builtin_prefetch(bytes + i);
  }

  std::vector<PointGroupOf<Number>> groups;
  bool keep;
  const PointGroupOf<Number> *selection = nullptr;
};

/// A symmetric form s(u, v) on whole cells, for scalar functions of one degree. That of a
/// discretization is ∫ (n_h · ∇u)(n_h · ∇v) over the cut cells, where a higher degree than that of
/// the geometry has ñ_h for n_h.
template <class Number>
class Stabilization {
public:
  virtual ~Stabilization() = default;
  /// Adds weight · s(u, v) to the coefficient of each basis function v.
  virtual void add(unsigned batch, PackOf<Number> weight, const PackOf<Number> *u,
                   PackOf<Number> *coefficients) const = 0;
  /// Sets the lower triangle of the cells' matrices, row by row.
  virtual void cell_matrices(unsigned batch, PackOf<Number> *triangle) const = 0;
};

} // namespace surflow
