#pragma once

#include <surflow/discretization/trace/cut_geometry.h>

#include <tuple>

namespace surflow {

/// Quadrature on the part of Γ_h in each cut cell, with one group per cell and points in lanes.
template <class Number>
class CutQuadrature : public SurfaceQuadrature<Number> {
public:
  CutQuadrature(const TraceFem &trace, unsigned n_points, unsigned needed, bool keep);

  unsigned first_group(unsigned batch) const override;
  void evaluate(unsigned degree, bool gradients, const PackOf<Number> *coefficients,
                JetOf<Number> *jets) override;
  void integrate(unsigned degree, bool gradients, const JetOf<Number> *jets,
                 PackOf<Number> *coefficients) override;
  void tabulate(unsigned degree, JetOf<Number> *jets) override;
  GroupParts<Number> compute(unsigned cell) override;

private:
  void forget_selection() override { has_shapes.fill(false); }
  /// The 1D bases at the selected points, shared by all fields of a degree. The fixed axis of a
  /// bundle comes last, and only its first pack holds that.
  template <unsigned n>
  const AxisShapes<n, Number> *shapes();

  template <unsigned... n>
  using ShapeBuffers = std::tuple<std::vector<AxisShapes<n, Number>>...>;

  const TraceFem &trace;
  unsigned line_length;
  CutGeometry geometry;
  ShapeBuffers<2, 3, 4, 5, 6, 7, 8> shape_buffers;
  std::array<bool, max_hex_degree + 2> has_shapes{};
};

/// The jets of a field's components on a group of any such rule, from their values on its batch.
void evaluate_on_lines(unsigned degree, unsigned n_components, const PointGroup &group,
                       const Pack *coefficients, Jet *jets);

} // namespace surflow
