#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/base/text.h>

#include <iomanip>

namespace surflow {

/// A solution's errors, beside those that the accuracy allows.
class AccuracyCheck {
public:
  /// A velocity that is known to be zero has no relative error, and then the pressure alone counts.
  AccuracyCheck(const Solution &solution, const Accuracy &accuracy, bool is_at_rest)
      : estimate(*solution.estimate), speed(solution.measures.norms.at("velocity_l2")),
        velocity(is_at_rest ? 0 : ratio(estimate.velocity, accuracy.velocity * speed)),
        pressure(ratio(estimate.pressure_off_corners,
                       10 * accuracy.velocity * pressure_scale(solution.measures))) {}

  /// At most 1 if the accuracy is reached.
  double excess() const { return std::max(velocity, pressure); }

  bool is_limited_by_pressure() const { return pressure > std::max(1.0, velocity); }

  void excuse_pressure() { pressure = 0; }

  /// Returns each cell's square, in units of the square that refinement aims at.
  std::vector<double> squares() const {
    // An error that is small enough already needs no margin.
    const auto weight = [](double error) { return std::pow(error > 1 ? error / margin : 0, 2); };
    std::vector<double> result;
    result.reserve(estimate.cells.size());
    for (const ErrorEstimate::Cell &cell : estimate.cells)
      result.push_back(
          std::max(weight(velocity) * cell.velocity_share, weight(pressure) * cell.pressure_share));
    return result;
  }

  std::string describe() const {
    const std::string of_velocity = estimate.velocity >= speed
                                        ? "the velocity's error is as large as the velocity"
                                        : concat("the velocity's relative error is about ",
                                                 std::setprecision(2), estimate.velocity / speed);
    return !is_limited_by_pressure()
               ? of_velocity
               : concat(of_velocity, ", and the pressure's is ",
                        std::setprecision(pressure < 10 ? 2 : 4),
                        pressure < 10 ? pressure : std::round(pressure), " times too large");
  }

private:
  /// Refinement aims at this share of the error that is allowed, so that one cycle is seldom short.
  static constexpr double margin = 0.8;

  static double ratio(double error, double allowed) {
    constexpr double unresolved = 1e12;
    return error > 0 ? std::min(error / allowed, unresolved) : 0;
  }

  /// A pressure far below the viscous or the active stress, the inertia or the friction is not
  /// worth resolving, nor one that a fast rotation leaves of the geometry's error.
  static double pressure_scale(const Measures &measures) {
    return std::max({measures.norms.at("pressure_l2"), 0.5 * measures.viscous_stress,
                     0.02 * measures.viscous_gradient, 0.1 * measures.inertial_stress,
                     0.1 * measures.active_stress, 1e-4 * measures.friction_stress});
  }

  const ErrorEstimate &estimate;
  double speed;
  double velocity;
  double pressure;
};

} // namespace surflow
