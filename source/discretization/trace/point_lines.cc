#include <surflow/discretization/trace/point_lines.h>

#include <algorithm>
#include <array>

namespace surflow {

namespace {

struct Line {
  std::size_t first;
  std::size_t size;
};

/// Splits the points into runs that share a coordinate. At worst, a run is a single point.
std::array<std::vector<Line>, 3> lines_by_axis(const std::vector<Point> &points, unsigned length) {
  std::array<std::vector<Line>, 3> lines;
  unsigned axis = 0;
  for (std::size_t first = 0; first < points.size(); first += lines[axis].back().size) {
    const auto run = [&](unsigned a) {
      std::size_t size = 1;
      while (size < length && first + size < points.size() &&
             points[first + size][a] == points[first][a])
        ++size;
      return size;
    };
    for (unsigned other = 0; other < 3; ++other)
      if (other != axis && run(other) > run(axis))
        axis = other;
    lines[axis].push_back({first, run(axis)});
  }
  return lines;
}

} // namespace

PointLines::PointLines(const std::vector<Point> &rule_points,
                       const std::vector<double> &rule_weights, unsigned length, unsigned n_lanes) {
  const std::array<std::vector<Line>, 3> lines = lines_by_axis(rule_points, length);
  for (unsigned axis = 0; axis < 3; ++axis)
    for (std::size_t first = 0; first < lines[axis].size(); first += n_lanes) {
      fixed_axis.push_back(axis);
      for (std::size_t place = 0; place < length; ++place)
        for (std::size_t index = first; index < first + n_lanes; ++index) {
          const Line &line = lines[axis][std::min(index, lines[axis].size() - 1)];
          const std::size_t source = line.first + std::min(place, line.size - 1);
          const bool spare = index >= lines[axis].size() || place >= line.size;
          points.push_back(rule_points[source]);
          weights.push_back(spare ? 0 : rule_weights[source]);
        }
    }
}

} // namespace surflow
