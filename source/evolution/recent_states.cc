#include <surflow/base/precondition.h>
#include <surflow/evolution/recent_states.h>

namespace surflow {

namespace {

/// The values at a time of the Lagrange polynomials on the first n of the times.
std::vector<double> lagrange_values(const std::deque<double> &times, unsigned n, double time) {
  require(n >= 1 && n <= times.size(), "enough states for a formula");
  std::vector<double> values(n, 1);
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
      if (j != i)
        values[i] *= (time - times[j]) / (times[i] - times[j]);
  return values;
}

} // namespace

void RecentStates::add(double time, BlockVector &&state) {
  if (times.size() > highest_order) {
    times.pop_back();
    states.pop_back();
  }
  times.push_front(time);
  states.emplace_front(state.n_blocks()).swap(state);
}

void RecentStates::drop_latest() {
  times.pop_front();
  states.pop_front();
}

void RecentStates::keep_only_latest() {
  times.resize(1);
  states.resize(1);
}

BlockVector RecentStates::combination(const std::vector<double> &factors) const {
  BlockVector sum;
  sum.reinit(states[0]);
  std::size_t i = 0;
  for (; i + 1 < factors.size(); i += 2)
    sum.add(factors[i], states[i], factors[i + 1], states[i + 1]);
  if (i < factors.size())
    sum.add(factors[i], states[i]);
  return sum;
}

BlockVector RecentStates::polynomial_at(double time, unsigned degree) const {
  return combination(lagrange_values(times, degree + 1, time));
}

RecentStates::Derivative RecentStates::derivative_at(double time, unsigned order) const {
  // With the new time among the nodes, each older one's polynomial gains a factor that is zero
  // there, and has the slope 1/(t_i - t).
  std::vector<double> factors = lagrange_values(times, order, time);
  double rate = 0;
  for (unsigned i = 0; i < order; ++i) {
    factors[i] /= times[i] - time;
    rate += 1 / (time - times[i]);
  }
  return {rate, combination(factors)};
}

BlockVector RecentStates::local_error(double time, const BlockVector &state, unsigned order) const {
  BlockVector error = polynomial_at(time, order);
  const double factor = (time - times[0]) / (time - times[order]);
  error.sadd(-factor, factor, state);
  return error;
}

} // namespace surflow
