#pragma once

#include <functional>
#include <vector>

namespace surflow {

/// Returns the largest of values[i] / limits[i]. It is infinite if a value is not finite.
double largest_ratio(const std::vector<double> &values, const std::vector<double> &limits);

/// The loop of Newton's method, which decides when to stop and knows nothing of the equations.
///
/// If each step is ρ times as large as the one before, the error that is left is ρ/(1 - ρ) times
/// the last step. This contraction ρ is kept from one solve to the next, so that one step may do.
class Newton {
public:
  struct Control {
    unsigned most_steps;
    /// After so many steps, a contraction above the largest ends the attempt.
    unsigned n_free_steps;
    double largest_contraction;
    /// The contraction is taken for no less. At 0.5, the last step itself must be small enough.
    double least_contraction;
    /// Equations without a derivative at some points let the steps stall. They may do so at this
    /// multiple of the allowed error.
    double stalled_excess = 1;
  };
  /// For each field: the norm of its change in a step, and the error that may be left in it.
  struct Step {
    std::vector<double> changes;
    std::vector<double> allowed;
  };

  explicit Newton(const Control &control) : control(control) {}

  /// Takes steps, and returns whether they have converged.
  bool solve(const std::function<Step()> &take_step);

private:
  static constexpr double unknown_contraction = 0.5;

  Control control;
  double contraction = unknown_contraction;
};

} // namespace surflow
