#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/solver/krylov.h>

#include "conjugate_gradients.h"
#include "gmres.h"
#include "vector_operations.h"

#include <limits>
#include <random>
#include <utility>

namespace surflow {

namespace {

/// GMRES keeps more vectors only when it stalls.
constexpr unsigned first_restart = 20;
constexpr unsigned longest_restart = 240;

/// The residual that an error in the last bit of each entry of x causes.
double round_off_residual(const LinearMap &matrix, std::vector<double> x,
                          const Communicator &communicator) {
  std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run
  for (double &entry : x)
    entry *= random() > std::minstd_rand::max() / 2 ? 1 : -1;
  std::vector<double> image(x.size());
  matrix(x.data(), image.data());
  return std::numeric_limits<double>::epsilon() * global_norm(image, communicator);
}

} // namespace

Convergence KrylovSolver::solve(const LinearMap &matrix, const LinearMap &preconditioner,
                                std::vector<double> rhs, std::vector<double> &solution,
                                const Communicator &communicator, const Log &log) const {
  double unit = 0;
  for (const double entry : rhs)
    unit = std::max(unit, std::abs(entry));
  unit = communicator.max(unit);
  if (unit == 0) {
    solution = std::move(rhs);
    return {};
  }
  for (double &entry : rhs)
    entry /= unit;
  const std::size_t n = rhs.size();
  const double rhs_norm = global_norm(rhs, communicator);

  Convergence state{0, 1};
  unsigned restart = first_restart;
  std::vector<double> x;
  std::vector<double> residual = rhs;
  while (true) {
    const unsigned earlier = state.iterations;
    bool unfinished = true;
    const auto go_on = [&](unsigned steps, double residual_norm) {
      state.iterations = earlier + steps;
      log.progress(
          concat(name, ": iteration ", state.iterations, ", residual ", residual_norm / rhs_norm));
      unfinished = residual_norm > tolerance * rhs_norm && state.iterations < max_iterations;
      return steps == 0 || unfinished;
    };
    std::vector<double> correction;
    if (method == conjugate_gradients) {
      correction = conjugate_gradient_steps(matrix, preconditioner, std::move(residual),
                                            communicator, go_on);
    } else {
      GmresCycle cycle(matrix, preconditioner, method == flexible_gmres, std::move(residual),
                       communicator);
      for (unsigned steps = 1; go_on(steps, cycle.step()) && steps < restart; ++steps)
        ;
      correction = std::move(cycle).correction();
    }
    add_scaled(x.size(), 1, x.data(), correction.data());
    x = std::move(correction);

    residual = std::vector<double>(n);
    matrix(x.data(), residual.data());
    for (std::size_t i = 0; i < n; ++i)
      residual[i] = rhs[i] - residual[i];
    const double before =
        std::exchange(state.residual, global_norm(residual, communicator) / rhs_norm);
    const bool stalled = state.residual > before / 10;
    if (stalled)
      restart = std::min(2 * restart, longest_restart);
    // Round-off leaves a rough residual, which hides a smooth error that a further cycle removes.
    const bool may_improve = unfinished && !stalled;
    // A solution that grows without bound must not excuse a large residual.
    constexpr double largest_excusable = 1e-6;
    if (state.residual <= tolerance ||
        (!may_improve && state.residual < largest_excusable &&
         state.residual < 4 * round_off_residual(matrix, x, communicator) / rhs_norm))
      break;
    if (state.iterations >= max_iterations || !std::isfinite(state.residual))
      throw ComputationError(concat(
          "The solver for ", name, " did not converge: the residual is ", state.residual, " after ",
          state.iterations, " iterations, and the tolerance is ", tolerance,
          ".\nRaise Solver/Maximum iterations, refine the mesh, or set Solver/Type = direct."));
  }
  scale(n, unit, x.data());
  solution = std::move(x);
  return state;
}

} // namespace surflow
