#pragma once

#include <surflow/formula/program.h>
#include <surflow/model/scenario.h>

// Interval arithmetic on the steep parts of formulas finds pulses and windows, however narrow.

namespace surflow {

struct SteepChanges {
  /// From one to the next, the part changes by about a quarter of its range.
  std::vector<double> landmarks;
  /// These are the last times before them.
  std::vector<double> jumps;
};

/// Returns when a steep part changes anywhere in a box, from t = 0 to the end. Its field 0 is the
/// time.
SteepChanges changes_in_time(const Expression &part, const Box &box, double end);

/// The switches and peaks that the formulas of a run have at certain values of its species.
class SpeciesWindows {
public:
  SpeciesWindows(const Scenario &scenario, const Surface &surface);

  bool empty() const { return parts.empty(); }

  /// It has the time, and then the range of each species.
  using Ranges = std::vector<Interval>;
  /// Returns the share of a step at which it should end instead, if the whole surface has passed a
  /// peak or two switches within it. No error estimate can see what lay between its ends.
  std::optional<double> passed_at(const Ranges &from, const Ranges &to) const;

private:
  std::vector<Program> parts;
  Box box;
};

} // namespace surflow
