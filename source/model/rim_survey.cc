#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/model/rim_survey.h>
#include <surflow/model/survey.h>

namespace surflow {
namespace {

/// The weighted parts at each point of a group.
std::vector<std::array<double, 2>> samples_of(const PointGroup &group,
                                              const Coefficient &function) {
  const std::vector<Pack> values = function.evaluate(group);
  std::vector<std::array<double, 2>> samples;
  for (unsigned q = 0; q < group.size(); ++q) {
    const auto [across, along] = group.rim_frame[q].project(vector_at(values, group.size(), q));
    for (unsigned lane = 0; lane < lanes; ++lane)
      samples.push_back(
          {group.weight[q][lane] * across[lane], group.weight[q][lane] * along[lane]});
  }
  return samples;
}

void add(double weight, const std::array<double, 2> &sample, EdgeIntegrals &sums) {
  for (unsigned a = 0; a < 2; ++a) {
    sums.parts[a] += weight * sample[a];
    sums.magnitudes[a] += weight * std::abs(sample[a]);
  }
}

} // namespace

EdgeIntegrals integrals_by_rule(const Discretization &discretization, std::size_t edge,
                                const Coefficient &function) {
  EdgeIntegrals sums;
  for (const std::array<double, 2> &sample : samples_of(discretization.rim_rule()[edge], function))
    add(1, sample, sums);
  return sums;
}

// Intervals are halved where Simpson's rule differs from Lobatto's with five points. These include
// the ends, so that no jump goes unseen.
EdgeIntegrals true_integrals(const Discretization &discretization, std::size_t edge,
                             const Coefficient &function) {
  if (!Survey::is_needed(function))
    return integrals_by_rule(discretization, edge, function);
  const double inner = std::sqrt(3.0 / 28);
  const std::array<double, 5> nodes{1e-9, 0.5 - inner, 0.5, 0.5 + inner, 1 - 1e-9};
  constexpr std::array<double, 5> lobatto{9.0 / 180, 49.0 / 180, 64.0 / 180, 49.0 / 180, 9.0 / 180};
  constexpr std::array<double, 5> simpson{1.0 / 6, 0, 4.0 / 6, 0, 1.0 / 6};
  constexpr std::size_t most_intervals = 2000;

  const RimEdge &place = discretization.mesh().rim_edges()[edge];
  const double share = discretization.mesh().size_of(place.cell) / discretization.surface.size();
  std::vector<double> starts(static_cast<std::size_t>(std::ceil(300 * share)));
  double width = 1 / static_cast<double>(starts.size());
  for (std::size_t i = 0; i < starts.size(); ++i)
    starts[i] = width * static_cast<double>(i);

  EdgeIntegrals sums;
  for (double largest = 0; !starts.empty(); width /= 2) {
    Rule1D rule;
    for (const double start : starts)
      for (const double node : nodes)
        rule.points.push_back(start + width * node);
    rule.weights.assign(rule.points.size(), 1);
    const PointGroup group = rim_points(discretization, place, rule);
    const auto samples = samples_of(group, function);
    for (const auto &[across, along] : samples)
      largest = std::max(largest, std::hypot(across, along));
    const bool is_last = starts.size() > most_intervals;
    auto sample = samples.begin();
    for (const double start : std::exchange(starts, {})) {
      EdgeIntegrals difference;
      for (unsigned i = 0; i < 5; ++i)
        add(width * (lobatto[i] - simpson[i]), sample[i], difference);
      if (!is_last && std::hypot(difference.parts[0], difference.parts[1]) > 1e-9 * largest)
        starts.insert(starts.end(), {start, start + width / 2});
      else
        for (unsigned i = 0; i < 5; ++i)
          add(width * lobatto[i], sample[i], sums);
      // The samples have the edge's length as their weight.
      const std::size_t first = sample - samples.begin();
      if (const double jump = std::hypot(sample[4][0] - sample[0][0], sample[4][1] - sample[0][1]) /
                              scalars(group.weight.data())[first];
          width < 1e-6 && jump > sums.jump && start > 1e-5 && start < 1 - 1e-5) {
        sums.jump = jump;
        sums.jump_place = lane_of(group.position[first / lanes], first % lanes);
      }
      sample += 5;
    }
  }
  return sums;
}

} // namespace surflow
