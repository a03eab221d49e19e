#pragma once

#include <surflow/analysis/cell_search.h>

#include <map>

namespace surflow {

/// Evaluates fields at points that each rank chooses for itself. A point is sent to all ranks that
/// may hold it, and the one that misses it least gives the values. Its functions are collective.
class RemotePoints {
public:
  RemotePoints(const Discretization &discretization, const std::vector<Point> &points);

  /// The components of each point lie side by side.
  std::vector<double> values_of(const NodalField &field) const;

private:
  using ByRank = std::map<unsigned, std::vector<double>>;

  ByRank exchange(const ByRank &messages) const;
  /// Returns by how much this rank misses each point that it was asked for.
  std::vector<double> locate(const Discretization &discretization, const ByRank &questions);
  /// Sends so many numbers for each of those points back to the rank that asked.
  ByRank reply(const std::vector<double> &numbers, std::size_t width) const;

  Communicator communicator;
  /// For each of this rank's points, the rank that holds it and its place in that rank's answer.
  std::vector<std::pair<unsigned, std::size_t>> sources;
  std::map<unsigned, std::size_t> n_sought_by;
  std::size_t n_sought = 0;
  std::vector<PointsInCell> cells;
};

} // namespace surflow
