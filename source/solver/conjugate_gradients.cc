#include "conjugate_gradients.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>

namespace surflow {

namespace {

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// A linear map as deal.II's solvers expect a matrix or a preconditioner.
struct MapAdapter {
  void vmult(DistributedVector &out, const DistributedVector &in) const {
    map(in.begin(), out.begin());
  }

  const LinearMap &map;
};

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

std::vector<double> solve(const LinearMap &matrix, const LinearMap &preconditioner,
                          std::vector<double> rhs, const Communicator &communicator,
                          const std::function<bool(unsigned, double)> &go_on, Spectrum *spectrum) {
  DistributedVector b;
  b.reinit(rhs.size(), 0, communicator.mpi());
  std::copy(rhs.begin(), rhs.end(), b.begin());
  rhs = std::vector<double>();
  DistributedVector x;
  x.reinit(b);

  Control control(go_on);
  dealii::PrimitiveVectorMemory<DistributedVector> memory;
  dealii::SolverCG<DistributedVector> solver(control, memory);
  if (spectrum != nullptr)
    solver.connect_eigenvalues_slot([spectrum](const std::vector<double> &ascending) {
      if (!ascending.empty())
        *spectrum = {ascending.front(), ascending.back()};
    });
  solver.solve(MapAdapter{matrix}, x, b, MapAdapter{preconditioner});
  return {x.begin(), x.end()};
}

} // namespace

std::vector<double> conjugate_gradient_steps(const LinearMap &matrix,
                                             const LinearMap &preconditioner,
                                             std::vector<double> rhs,
                                             const Communicator &communicator,
                                             const std::function<bool(unsigned, double)> &go_on) {
  return solve(matrix, preconditioner, std::move(rhs), communicator, go_on, nullptr);
}

Spectrum estimate_spectrum(const LinearMap &matrix, const LinearMap &preconditioner,
                           std::size_t n_owned, const Communicator &communicator) {
  // A sawtooth of mean zero, whose period is a prime that no block of unknowns shares.
  std::vector<double> rough(n_owned);
  const std::size_t first = communicator.sum_before(n_owned);
  for (std::size_t i = 0; i < n_owned; ++i)
    rough[i] = static_cast<double>((first + i) % 11) - 5;

  constexpr unsigned n_steps = 10;
  Spectrum spectrum;
  solve(
      matrix, preconditioner, std::move(rough), communicator,
      [](unsigned step, double residual) { return step < n_steps && residual > 1e-8; }, &spectrum);
  return spectrum;
}

} // namespace surflow
