#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/solver/krylov.h>

#include "deal_ii_adapters.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include <random>
#include <utility>

namespace surflow {

namespace {

/// GMRES keeps more vectors only when it stalls, as on the rigid motions under weak friction.
constexpr unsigned first_restart = 30;
constexpr unsigned longest_restart = 240;

/// The residual that an error in the last bit of each entry of x causes.
double round_off_residual(const MapAdapter &matrix, const DistributedVector &x) {
  DistributedVector noise = x;
  std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run
  for (double &entry : noise)
    entry *= random() > std::minstd_rand::max() / 2 ? 1 : -1;
  DistributedVector image = x;
  matrix.vmult(image, noise);
  return std::numeric_limits<double>::epsilon() * image.l2_norm();
}

/// Stops at the tolerance or after its steps, and leaves the verdict to the caller.
class CycleControl : public dealii::SolverControl {
public:
  CycleControl(unsigned steps, double tolerance, std::function<void(unsigned, double)> report)
      : dealii::SolverControl(steps, tolerance, false, false), report(std::move(report)) {}

  State check(const unsigned step, const double residual) override {
    report(step, residual);
    return dealii::SolverControl::check(step, residual) == iterate ? iterate : success;
  }

private:
  std::function<void(unsigned, double)> report;
};

} // namespace

Convergence KrylovSolver::solve(const LinearMap &matrix, const LinearMap &preconditioner,
                                std::vector<double> rhs, std::vector<double> &solution,
                                const Communicator &communicator, const Log &log) const {
  double scale = 0;
  for (const double entry : rhs)
    scale = std::max(scale, std::abs(entry));
  scale = communicator.max(scale);
  if (scale == 0) {
    solution = std::move(rhs);
    return {};
  }

  const MapAdapter a(matrix);
  const MapAdapter p(preconditioner);
  DistributedVector b = make_vector(rhs.size(), communicator);
  std::transform(rhs.begin(), rhs.end(), b.begin(), [&](double entry) { return entry / scale; });
  rhs = std::vector<double>();
  const double rhs_norm = b.l2_norm();
  DistributedVector x;
  x.reinit(b);

  Convergence state{0, 1};
  unsigned restart = first_restart;
  while (true) {
    const unsigned steps_left = max_iterations - state.iterations;
    CycleControl control(method != conjugate_gradients ? std::min(steps_left, restart) : steps_left,
                         tolerance * rhs_norm, [&](unsigned step, double residual) {
                           log.progress(concat(name, ": iteration ", state.iterations + step,
                                               ", residual ", residual / rhs_norm));
                         });
    dealii::PrimitiveVectorMemory<DistributedVector> memory;
    if (method == gmres) {
      using Gmres = dealii::SolverGMRES<DistributedVector>;
      Gmres(control, memory, Gmres::AdditionalData(restart + 2, true)).solve(a, x, b, p);
    } else if (method == flexible_gmres) {
      using Gmres = dealii::SolverFGMRES<DistributedVector>;
      Gmres(control, memory, Gmres::AdditionalData(restart + 1)).solve(a, x, b, p);
    } else {
      dealii::SolverCG<DistributedVector>(control, memory).solve(a, x, b, p);
    }
    state.iterations += std::max(1U, control.last_step());

    DistributedVector residual = b;
    a.vmult(residual, x);
    residual -= b;
    const double before = std::exchange(state.residual, residual.l2_norm() / rhs_norm);
    if (state.residual > before / 10)
      restart = std::min(2 * restart, longest_restart);
    // A solution that grows without bound must not excuse a large residual.
    constexpr double largest_excusable = 1e-6;
    if (state.residual <= tolerance || (state.residual < largest_excusable &&
                                        state.residual < 4 * round_off_residual(a, x) / rhs_norm))
      break;
    if (state.iterations >= max_iterations || !std::isfinite(state.residual))
      throw ComputationError(concat(
          "The solver for ", name, " did not converge: the residual is ", state.residual, " after ",
          state.iterations, " iterations, and the tolerance is ", tolerance,
          ".\nRaise Solver/Maximum iterations, refine the mesh, or set Solver/Type = direct."));
  }
  solution.resize(x.locally_owned_size());
  std::transform(x.begin(), x.end(), solution.begin(), [&](double entry) { return entry * scale; });
  return state;
}

} // namespace surflow
