#pragma once

#include <surflow/discretization/quadrature/scattered.h>
#include <surflow/discretization/trace/trace_fem.h>

namespace surflow {

/// The geometry of Γ_h at points of a cut cell.
class CutGeometry {
public:
  /// Collective, unless nothing beyond position and frame is needed.
  CutGeometry(const TraceFem &trace, unsigned needed);

  /// The weights, if any, are those on the zero set of φ̂ in the reference cube.
  PointGroup at(unsigned cell, const std::vector<Point> &reference,
                const std::vector<double> &weights);

private:
  /// A field with its coefficients on the batch that was visited last.
  struct Source {
    const NodalField *field = nullptr;
    unsigned batch = 0;
    std::vector<Pack> coefficients = {};
  };

  static std::vector<ReferenceJet> evaluate(Source &source, const PointGroup &group);
  /// Entry (a, b) is t_a · ∇v t_b for the vector field v.
  static std::vector<std::array<Tangent, 2>> surface_gradient(Source &source,
                                                              const PointGroup &group);

  const TraceFem &trace;
  unsigned needed;
  Source displacement;
  Source better_level_set;
  Source normal;
  Source better_normal;
};

} // namespace surflow
