#include <surflow/evolution/error_scales.h>

#include <algorithm>
#include <cmath>

namespace surflow {

namespace {

/// A variation counts until it is below this share of the change in time. As that has a share of
/// the largest variation, one that decays is followed to a hundredth.
constexpr double share_of_change = 0.1;
/// These are the relative errors of one operation, and those that the estimate of a step can have.
constexpr double rounding = 1e-15;
constexpr double rounding_of_steps = 1e-12;

double change_with(const ErrorScales &scales, const Extents &state, std::size_t part) {
  return std::max({scales.change[part], std::abs(state.means[part] - scales.first_mean[part]),
                   share_of_change * state.variations[part]});
}

} // namespace

ErrorScales::ErrorScales(const Extents &start, ByPart expected)
    : expected(std::move(expected)), first(start.norms), largest(start.norms),
      first_mean(start.means), change(first.size(), 0), envelope(start.variations),
      smoothing_times(first.size(), 0) {
  for (std::size_t part = 0; part < first.size(); ++part) {
    first[part] = std::max(first[part], this->expected[part]);
    change[part] = change_with(*this, start, part);
    is_seeded.push_back(first[part] > 0 ? 1 : 0);
  }
}

ByPart ErrorScales::of(const Extents &state) const {
  ByPart scales = state.variations;
  constexpr double uniform = 1e-11;
  for (std::size_t part = 1; part < scales.size(); ++part) {
    const double change = std::min(state.norms[part], change_with(*this, state, part));
    scales[part] =
        scales[part] < uniform * change ? change : std::max(scales[part], share_of_change * change);
  }
  return scales;
}

ByPart ErrorScales::least_errors(const ByPart &norms, const Yields &yields,
                                 double tolerance) const {
  // A part that grows from nothing has no relative error at first. So the size that the others can
  // give it counts, which each pass takes one reaction further.
  ByPart reachable = norms;
  for (std::size_t part = 1; part < norms.size(); ++part)
    reachable[part] = std::max(norms[part], expected[part]);
  ByPart is_known = is_seeded;
  const auto made_of_known = [&](std::size_t part, const ByPart &known) {
    double sum = 0;
    for (const auto &[other, yield] : yields[part])
      sum += known[other] * yield * reachable[other];
    return sum;
  };
  for (ByPart before; before != is_known;) {
    before = is_known;
    for (std::size_t part = 1; part < norms.size(); ++part)
      if (const double made = before[part] == 0 ? made_of_known(part, before) : 0; made > 0) {
        reachable[part] = std::max(norms[part], made);
        is_known[part] = 1;
      }
  }

  const double faded = std::clamp(1e-6 * tolerance, rounding_of_steps, 1e-10);
  ByPart least{std::max(faded * std::max(norms[0], expected[0]), rounding * largest[0])};
  for (std::size_t part = 1; part < norms.size(); ++part)
    least.push_back(std::max({rounding_of_steps * std::max(norms[part], expected[part]),
                              rounding * made_of_known(part, is_known), faded * envelope[part]}));
  return least;
}

ByPart ErrorScales::for_accuracy() const {
  // A flow far below what its forces could drive may be all error, on any mesh.
  constexpr double least_flow = 1e-3;
  constexpr double least_species = 1e-6;
  ByPart scales = envelope;
  scales[0] = std::max(scales[0], least_flow * std::max(expected[0], largest[0]));
  for (std::size_t part = 1; part < scales.size(); ++part)
    scales[part] = std::max(scales[part], least_species * largest[part]);
  return scales;
}

void ErrorScales::follow(const Extents &state, const ByPart &least, double from, double to) {
  // An exponential decay is followed until it has gone on for so many of its time constants.
  constexpr double fastest_power = 20;
  // Many steps add up to no more than a thousandth of this multiple of the least error.
  constexpr double above_least = 1e6;
  const ByPart scales = of(state);
  for (std::size_t part = 0; part < scales.size(); ++part) {
    largest[part] = std::max(largest[part], state.norms[part]);
    if (first[part] == 0 && state.norms[part] > 0)
      first[part] = std::max(state.norms[part], least[part] / rounding_of_steps);
    change[part] = change_with(*this, state, part);
    envelope[part] = std::max({scales[part], above_least * least[part],
                               envelope[part] * std::pow(from / to, fastest_power)});
  }
}

} // namespace surflow
