#pragma once

#include <surflow/flow/flow.h>

namespace surflow {

/// A zero of n_h × ∇ψ_h if the flow has a stream function, and else of its tangential velocity.
struct StagnationPoint {
  /// A node is a source or a sink.
  enum Kind { center, saddle, node };

  Point position{};
  double vorticity = 0;
  Kind kind = center;
  /// Whether the discretization's error can neither have made it nor have changed its kind.
  bool is_certain = false;
  double cell_size = 0;
  /// The size of velocity gradients that mean nothing there.
  double noise = 0;
  /// How far it lies outside the cell whose polynomials gave it, in cell widths; negative inside.
  double excess = 0;
};

std::vector<Point> positions_of(const std::vector<StagnationPoint> &zeros);

/// Those of all ranks, each once. `noise` has an entry for each cell. Collective.
std::vector<StagnationPoint> stagnation_points(const Discretization &discretization,
                                               const Flow &flow, const std::vector<double> &noise);

} // namespace surflow
