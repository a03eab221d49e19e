#pragma once

#include <map>
#include <vector>

namespace surflow {

/// One number for each part of a state: the velocity, and then each species.
using ByPart = std::vector<double>;

/// Roughly the L² norms of the parts of one state.
struct Extents {
  ByPart norms;
  /// These are of a species' mean, with its sign, and of what it has beyond each piece's mean. All
  /// of a velocity is variation.
  ByPart means;
  ByPart variations;
};

/// Entry j of row i is how much of part i the sources can make from a unit of part j.
using Yields = std::vector<std::map<unsigned, double>>;

/// What the errors of a run are relative to. No part's unit or offset has a say in it.
struct ErrorScales {
  ErrorScales() = default;
  /// `expected` has the norms that forces and sources may give the parts.
  ErrorScales(const Extents &start, ByPart expected);

  /// Returns the norm of the velocity, and the variation of each species. One that is nearly
  /// uniform has a share of its change in time instead.
  ByPart of(const Extents &state) const;
  /// Errors below these may be round-off: of a part itself, or of what its sources make it from.
  ByPart least_errors(const ByPart &norms, const Yields &yields, double tolerance) const;
  /// Returns the scales for the accuracy of the latest state. They do not vanish where a part
  /// passes through zero, or has decayed to noise.
  ByPart for_accuracy() const;

  /// Takes note of a step from one time to the next.
  void follow(const Extents &state, const ByPart &least, double from, double to);

  ByPart expected;
  /// This is the larger of that and the start's norm, or else about the norm at which it appears.
  ByPart first;
  ByPart largest;
  ByPart first_mean;
  /// This is the farthest that the mean has moved, or a share of the largest variation.
  ByPart change;
  /// It follows the scale up at once, and down no faster than a high power of the time.
  ByPart envelope;
  /// It is 0 for a part that starts from nothing, and that only other parts make.
  ByPart is_seeded;
  /// A part that starts with a jump is smoothed by this time, and forgets most errors before it.
  ByPart smoothing_times;
};

} // namespace surflow
