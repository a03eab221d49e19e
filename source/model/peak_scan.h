#pragma once

#include <surflow/formula/program.h>
#include <surflow/geometry/point_tree.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/model/survey.h>

namespace surflow {

/// The places at which the supplied functions of some formulas may hide a narrow peak.
///
/// No interval bounds such a function. So it is sampled on a fine grid in each coarse quad, and a
/// sample that its neighbours do not explain is suspect.
class PeakScan {
public:
  /// A peak is sought if it holds more than `tolerance` of its function's integral. Collective.
  PeakScan(const std::vector<Expression> &formulas, const Surface &surface,
           const std::vector<QuadMap> &coarse, double tolerance, const Communicator &communicator,
           KnownPatches &known);

  /// Whether a patch is near a suspect sample, and too large for its own samples to see as much.
  bool suspects(const Box &patch, double patch_size) const;

private:
  double spacing;
  std::optional<PointTree> places;
};

} // namespace surflow
