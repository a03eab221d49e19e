#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/model/scenario.h>

namespace surflow {

/// When the formulas of a run change. A step sees them only at its end, and might pass over a
/// pulse.
class Schedule {
public:
  /// Samples the formulas, and their steep parts, at two points of the surface. Supplied functions
  /// are sampled at all the further points. Interval arithmetic finds what lies between the
  /// samples.
  Schedule(const std::vector<Expression> &formulas, const Surface &surface,
           const std::array<Point, 2> &points, const std::vector<Point> &everywhere, double end);

  /// The latest time at which a step from this one may end.
  double horizon(double time) const;
  /// Whether a formula changes by about its whole range within this interval, or jumps twice.
  bool is_busy(double from, double to) const;
  /// Whether a formula has a jump or a kink in this interval, or right after this time.
  bool jumps_within(double from, double to) const;
  bool jumps_after(double time) const;
  /// Returns the time of the last jump before this one, or else 0.
  double last_jump(double time) const;
  /// A few times, from the start to the end, at which the formulas look different.
  std::vector<double> typical_times() const;
  /// Returns about how long the formulas stay as they are at this time.
  double duration_at(double time) const;

  /// Whether a formula has a kink or a jump that moves over the surface.
  bool has_travelling_kink = false;

private:
  void add_steep_changes(const std::vector<Expression> &formulas, const Box &box);

  double end;
  bool is_empty;
  /// From one to the next, some formula changes by a quarter of its range.
  std::vector<double> landmarks;
  /// The last times before them.
  std::vector<double> jumps;
};

/// The first time that is clearly after a jump at this one.
double just_after(double time);

} // namespace surflow
