#pragma once

#include <surflow/adaptivity/transfer.h>
#include <surflow/evolution/trajectory.h>

// How well a mesh resolves a solution in time, and the mesh that it should have instead. All
// functions are collective.

namespace surflow {

/// A part may start with a jump, or be pulled from its rims at once. No mesh resolves that, but
/// what the mesh lacks has diffused away before it matters.
struct RoughStarts {
  /// They matter from the time `first` on, or once a reaction has acted on them.
  static RoughStarts of(const Trajectory &start, const Scenario &scenario, double first);

  /// The time is 0 for a part that starts smoothly.
  ByPart times;
  ByPart diffusivities;
  /// It is 1 for a part that each jump in time may make rough again.
  ByPart has_rim_data;
  /// A part that starts from zero is measured against what it will have grown to by this time.
  ByPart growth_times;

  /// Whether some part stays as rough as it starts.
  bool has_lasting_jump() const;
  /// Returns the times of the parts that diffusion does smooth.
  ByPart smoothing_times() const;
};

struct Resolution {
  /// For another degree than the trajectory's own, it is a forecast.
  Resolution(const Trajectory &trajectory, const RoughStarts &rough, const Schedule &schedule,
             unsigned degree);

  unsigned degree;

  /// For each part, this is the share of it that the mesh lacks.
  ByPart unresolved;
  /// This is the largest such share, as far as it will matter, and these are its squares by cell.
  double share = 0;
  std::vector<double> squares;
  /// These count all that the cells lack, since interpolation on larger cells would keep some of
  /// it.
  std::vector<double> whole_squares;
};

struct WantedMesh {
  /// The share is to come down to `aim`, on no more than so many cells.
  WantedMesh(const Trajectory &trajectory, const Resolution &resolution, double aim, double budget);

  std::vector<Mark> marks;
  bool refines = false;
  /// Whether no cell needs more than one split.
  bool suffices = true;
  /// Whether the budget keeps it from its aim.
  bool is_limited = false;
  /// This is about the number of its cells, if all that are marked can be joined.
  double n_cells = 0;
};

} // namespace surflow
