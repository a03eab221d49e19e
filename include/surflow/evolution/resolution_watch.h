#pragma once

#include <surflow/flow/flow.h>

namespace surflow {

/// Follows how well a fixed mesh resolves the velocity and the species, and warns once for each
/// that outgrows it.
class ResolutionWatch {
public:
  /// `names` are those of the parts. Fields may be rough before the time `first`.
  ResolutionWatch(std::vector<std::string> names, double limit, double first);

  /// For each part, the share of it that the mesh lacks. Collective.
  std::vector<double> look(double time, const Discretization &discretization, const Flow &flow,
                           Log &log);
  bool is_outgrown() const;

  /// A checkpoint holds each part's largest norm so far, and its largest such share.
  std::vector<double> largest_norms;
  std::vector<double> worst;

private:
  std::vector<std::string> names;
  double limit;
  double first;
};

} // namespace surflow
