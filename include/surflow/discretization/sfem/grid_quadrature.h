#pragma once

#include <surflow/discretization/sfem/sfem.h>
#include <surflow/discretization/tensor_product.h>

namespace surflow {

/// A tensor-product Gauss rule on curved quads, with one group for each batch of cells.
class GridQuadrature : public SurfaceQuadrature {
public:
  GridQuadrature(const Sfem &sfem, unsigned n_points, unsigned needed, bool keep);

  unsigned first_group(unsigned batch) const override { return batch; }
  void evaluate(unsigned degree, bool gradients, const Pack *coefficients, Jet *jets) override;
  void integrate(unsigned degree, bool gradients, const Jet *jets, Pack *coefficients) override;
  void tabulate(unsigned degree, Jet *jets) override;

private:
  PointGroup compute(unsigned batch) override;
  void add_weingarten(const Pack *position, const std::vector<Frame> &frames,
                      PointGroup &group) const;
  void add_better_geometry(unsigned batch, const std::vector<Frame> &frames,
                           PointGroup &group) const;
  const GridEvaluator &grid(unsigned degree) const { return grids[degree - 1]; }

  const Sfem &sfem;
  Rule1D rule;
  unsigned needed;
  std::vector<GridEvaluator> grids;
};

} // namespace surflow
