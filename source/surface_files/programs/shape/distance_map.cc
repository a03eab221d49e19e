#include "distance_map.h"

#include <cmath>

namespace surflow::surface_files {
namespace {

/// Replaces f(i) by the least f(j) + (i - j)², after Felzenszwalb and Huttenlocher: it builds the
/// lower envelope of these parabolas from left to right.
void lower_envelope(std::vector<double> &f) {
  struct Parabola {
    double center;
    double height;
    /// Where it becomes the lowest.
    double start;
  };
  std::vector<Parabola> envelope;
  for (std::size_t j = 0; j < f.size(); ++j) {
    if (std::isinf(f[j]))
      continue;
    Parabola next{double(j), f[j], -HUGE_VAL};
    for (; !envelope.empty(); envelope.pop_back()) {
      const Parabola &last = envelope.back();
      next.start =
          (next.center + last.center + (next.height - last.height) / (next.center - last.center)) /
          2;
      if (next.start > last.start)
        break;
    }
    envelope.push_back(next);
  }
  for (std::size_t i = 0, p = 0; i < f.size() && !envelope.empty(); ++i) {
    while (p + 1 < envelope.size() && envelope[p + 1].start < double(i))
      ++p;
    f[i] = envelope[p].height + std::pow(double(i) - envelope[p].center, 2);
  }
}

} // namespace

Grid<float> distance_to(const Mask &mask, const Point &spacing) {
  Grid<float> distances(mask.shape);
  for (std::size_t i = 0; i < mask.values.size(); ++i)
    distances.values[i] = mask.values[i] != 0 ? 0 : HUGE_VALF;
  for (unsigned axis = 0; axis < 3; ++axis) {
    Node starts = mask.shape;
    starts[axis] = 1;
    std::vector<double> line(mask.shape[axis]);
    for_each_node({0, 0, 0}, starts, [&](const Node &start) {
      float *first = &distances[start];
      for (std::size_t i = 0; i < line.size(); ++i)
        line[i] = std::pow(first[i * mask.stride(axis)] / spacing[axis], 2);
      lower_envelope(line);
      for (std::size_t i = 0; i < line.size(); ++i)
        first[i * mask.stride(axis)] = float(spacing[axis] * std::sqrt(line[i]));
    });
  }
  return distances;
}

} // namespace surflow::surface_files
