#include <surflow/solver/newton.h>

#include <algorithm>
#include <cmath>

namespace surflow {

double largest_ratio(const std::vector<double> &values, const std::vector<double> &limits) {
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (!std::isfinite(values[i]))
      return HUGE_VAL;
    else if (values[i] > 0)
      largest = std::max(largest, values[i] / limits[i]);
  return largest;
}

bool Newton::solve(const std::function<Step()> &take_step) {
  // An old contraction is trusted less in each solve, so that a second step measures it now and
  // then.
  constexpr double ageing = 1.15;
  constexpr double stalling_contraction = 0.7;
  contraction = std::min(unknown_contraction, ageing * contraction);
  std::vector<double> last_changes;
  for (unsigned n_steps = 1; n_steps <= control.most_steps; ++n_steps) {
    const auto [changes, allowed] = take_step();
    const double excess = largest_ratio(changes, allowed);
    if (!std::isfinite(excess))
      break;
    if (n_steps > 1)
      contraction =
          std::max(control.least_contraction, excess / largest_ratio(last_changes, allowed));
    const bool has_stalled = n_steps > 1 && contraction > stalling_contraction;
    if (excess <= (has_stalled ? control.stalled_excess : 1) ||
        excess * contraction <= 1 - contraction)
      return true;
    if (n_steps > control.n_free_steps && contraction > control.largest_contraction)
      break;
    last_changes = changes;
  }
  contraction = unknown_contraction;
  return false;
}

} // namespace surflow
