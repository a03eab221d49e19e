#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/precondition.h>
#include <surflow/base/text.h>
#include <surflow/discretization/deal_ii_versions.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/krylov.h>

#include "compact_gmres.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include <limits>
#include <optional>
#include <random>

namespace surflow {

namespace {

/// Beyond a small basis, GMRES keeps more vectors only when it is slow, and if they fit in memory.
constexpr double small_basis_bytes = 400e6;
constexpr double small_compact_basis_bytes = 100e6;
constexpr unsigned shortest_restart = 10;
constexpr unsigned shortest_compact_restart = 6;
constexpr unsigned longest_restart = 240;

/// Stops when told, and leaves the verdict to the caller.
class Control : public dealii::SolverControl {
public:
  explicit Control(std::function<bool(unsigned, double)> go_on) : go_on(std::move(go_on)) {}

  State check(const unsigned step, const double residual) override {
    return go_on(step, residual) ? iterate : success;
  }

private:
  std::function<bool(unsigned, double)> go_on;
};

/// One solve, as a series of cycles that each end with the true residual.
template <class VectorType>
class Iteration {
public:
  Iteration(const KrylovSolver &settings, const LinearMap<VectorType> &matrix, VectorType &x,
            const VectorType &rhs, const LinearMap<VectorType> &preconditioner, const Log &log)
      : settings(settings), matrix(matrix), x(x), rhs(rhs), preconditioner(preconditioner),
        log(log), rhs_norm(rhs.l2_norm()) {}

  Convergence run() {
    for (unsigned restart = first_restart();; restart = next_restart(restart)) {
      run_cycle(restart);
      if (state.residual <= tolerance || (is_at_round_off() && is_excused(restart)))
        return state;
      if (settings.may_stop_short && state.residual < 1 &&
          state.iterations >= settings.max_iterations)
        return state;
      throw_if_hopeless();
    }
  }

private:
  void run_cycle(unsigned restart) {
    const unsigned earlier = state.iterations;
    const auto go_on = [&](unsigned steps, double residual_norm) {
      record(earlier + steps, residual_norm / rhs_norm);
      cycle_length = steps;
      if (earlier + steps == 0)
        tolerance = std::max(tolerance, settings.sufficient_reduction * estimate);
      if (steps == 0)
        residual_before_cycle = estimate;
      return is_unfinished() && (steps < restart || method == KrylovSolver::conjugate_gradients);
    };
    if (method == KrylovSolver::compact_gmres) {
      if (!compact)
        compact.emplace(matrix, x, rhs, preconditioner);
      state.residual = compact->run_cycle(go_on) / rhs_norm;
    } else {
      run_library_cycle(restart, Control(go_on));
      state.residual = true_residual();
    }
  }

  void run_library_cycle(unsigned restart, Control &&control) {
    // A pool would keep the Krylov vectors for ever.
    dealii::PrimitiveVectorMemory<VectorType> memory;
    // What the versions of deal.II count as the basis differs by up to two vectors.
    const unsigned n_vectors = restart + 2;
    using Gmres = dealii::SolverGMRES<VectorType>;
    using FlexibleGmres = dealii::SolverFGMRES<VectorType>;
    if (method == KrylovSolver::gmres)
      Gmres(control, memory,
            with_modified_gram_schmidt(typename Gmres::AdditionalData(n_vectors, true)))
          .solve(matrix, x, rhs, preconditioner);
    else if (method == KrylovSolver::flexible_gmres)
      FlexibleGmres(control, memory,
                    with_modified_gram_schmidt(typename FlexibleGmres::AdditionalData(n_vectors)))
          .solve(matrix, x, rhs, preconditioner);
    else
      dealii::SolverCG<VectorType>(control, memory).solve(matrix, x, rhs, preconditioner);
  }

  void record(unsigned iterations, double estimated_residual) {
    state.iterations = iterations;
    estimate = estimated_residual;
    check_interruption();
    log.progress(concat(settings.name, ": iteration ", iterations, ", residual ", estimate));
    if (!std::isfinite(estimate))
      fail(estimate);
  }

  double true_residual() const {
    VectorType residual;
    residual.reinit(x, true);
    matrix(residual, x);
    residual -= rhs;
    return residual.l2_norm() / rhs_norm;
  }

  /// By the method's own estimate of the residual.
  bool is_unfinished() const {
    return estimate > tolerance && state.iterations < settings.max_iterations;
  }

  bool has_stalled() const { return state.residual > residual_before_cycle / 10; }

  double basis_bytes(unsigned restart) const {
    const double vectors = (method == KrylovSolver::flexible_gmres ? 2 : 1) * (restart + 4);
    return vectors * static_cast<double>(sizeof(double) * x.size());
  }

  unsigned first_restart() const {
    const bool is_compact = method == KrylovSolver::compact_gmres;
    const double bytes = is_compact ? small_compact_basis_bytes : small_basis_bytes;
    unsigned restart = is_compact ? shortest_compact_restart : shortest_restart;
    while (2 * restart <= longest_restart / 2 &&
           basis_bytes(2 * restart) < std::min(bytes, settings.spare_memory))
      restart *= 2;
    return restart;
  }

  /// Chooses the method and the length of the next cycle.
  unsigned next_restart(unsigned restart) {
    const bool rounding_is_to_blame = state.residual > 2 * estimate || cycle_length < restart;
    if (method == KrylovSolver::compact_gmres && has_stalled() && rounding_is_to_blame) {
      method = KrylovSolver::flexible_gmres;
      compact.reset();
      return std::max(restart, first_restart());
    }
    // The first cycle is slow by nature, since its first steps make the residual rough.
    const bool is_slow =
        has_stalled() || (state.iterations > cycle_length &&
                          state.residual > std::pow(0.6, cycle_length) * residual_before_cycle);
    const unsigned longer = std::min(2 * restart, longest_restart);
    return is_slow && basis_bytes(longer) < settings.spare_memory ? longer : restart;
  }

  bool is_at_round_off() {
    // Round-off leaves a rough residual, which hides a smooth error that a further cycle removes.
    const bool may_improve = is_unfinished() && !has_stalled();
    if (may_improve)
      return false;
    // The test's vectors take the place of the bases.
    compact.reset();
    return state.residual < 4 * round_off_residual();
  }

  /// A solution that grows without bound has a large round-off too. So a residual that is not
  /// small passes only if a further cycle solves for it and leaves the solution where it is.
  bool is_excused(unsigned restart) {
    constexpr double small = 1e-6;
    if (state.residual < small)
      return true;
    VectorType change = x;
    run_cycle(restart);
    change -= x;
    return estimate < small && change.l2_norm() < small * x.l2_norm();
  }

  /// The residual that an error in the last bit of each entry of x causes.
  double round_off_residual() const {
    VectorType error = x;
    std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run
    for (Vector *field : Output<>(error))
      for (double &entry : *field)
        entry *= random() > std::minstd_rand::max() / 2 ? 1 : -1;
    VectorType image;
    image.reinit(x, true);
    matrix(image, error);
    return std::numeric_limits<double>::epsilon() * image.l2_norm() / rhs_norm;
  }

  void throw_if_hopeless() const {
    if (state.iterations >= settings.max_iterations || !std::isfinite(state.residual))
      fail(state.residual);
  }

  [[noreturn]] void fail(double residual) const {
    throw ComputationError(concat("The solver for ", settings.name,
                                  " did not converge: the residual is ", residual, " after ",
                                  state.iterations, " iterations, and the tolerance is ", tolerance,
                                  ".\n", settings.advice));
  }

  const KrylovSolver &settings;
  const LinearMap<VectorType> &matrix;
  VectorType &x;
  const VectorType &rhs;
  const LinearMap<VectorType> &preconditioner;
  const Log &log;
  const double rhs_norm;

  KrylovSolver::Method method = settings.method;
  double tolerance = settings.tolerance;
  std::optional<CompactGmres<VectorType>> compact;
  Convergence state;
  unsigned cycle_length = 0;
  double estimate = 1;
  double residual_before_cycle = 1;
};

} // namespace

template <class VectorType>
Convergence KrylovSolver::solve(const LinearMap<VectorType> &matrix, VectorType &solution,
                                VectorType &rhs, const LinearMap<VectorType> &preconditioner,
                                const Log &log) const {
  require(solution.size() == rhs.size(), "a first guess of the size of the right-hand side");
  // Squares of the entries must neither overflow nor vanish, whatever the units.
  const double unit = rhs.linfty_norm();
  if (unit == 0) {
    solution = 0;
    return {};
  }
  rhs /= unit;
  solution /= unit;
  const Convergence convergence =
      Iteration<VectorType>(*this, matrix, solution, rhs, preconditioner, log).run();
  solution *= unit;
  return convergence;
}

template Convergence KrylovSolver::solve(const LinearMap<Vector> &, Vector &, Vector &,
                                         const LinearMap<Vector> &, const Log &) const;
template Convergence KrylovSolver::solve(const LinearMap<BlockVector> &, BlockVector &,
                                         BlockVector &, const LinearMap<BlockVector> &,
                                         const Log &) const;

} // namespace surflow
