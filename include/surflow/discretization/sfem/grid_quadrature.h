#pragma once

#include <surflow/discretization/sfem/grid_geometry.h>

namespace surflow {

/// The 1D basis of one degree and its derivative, with a row for each point of a rule.
template <class Number>
struct ShapeTables {
  std::size_t n_points;
  std::vector<Number> values;
  std::vector<Number> slopes;
};

/// A tensor-product Gauss rule on curved quads, with one group for each batch of cells.
template <class Number>
class GridQuadrature : public SurfaceQuadrature<Number> {
public:
  GridQuadrature(const Sfem &sfem, const Rule1D &rule, unsigned needed, bool keep);

  unsigned first_group(unsigned batch) const override { return batch; }
  void evaluate(unsigned degree, bool gradients, const PackOf<Number> *coefficients,
                JetOf<Number> *jets) override;
  void integrate(unsigned degree, bool gradients, const JetOf<Number> *jets,
                 PackOf<Number> *coefficients) override;
  void tabulate(unsigned degree, JetOf<Number> *jets) override;
  GroupParts<Number> compute(unsigned batch) override;

private:
  void fill(unsigned batch, PointGroupOf<Number> &slot) override;

  const Mesh &mesh;
  GridGeometry geometry;
  /// By degree - 1.
  std::vector<ShapeTables<Number>> tables;
};

/// The jets of a field's components on a group of any such rule, from their values on its batch.
void evaluate_on_grid(unsigned degree, unsigned n_components, const PointGroup &group,
                      const Pack *coefficients, Jet *jets);

} // namespace surflow
