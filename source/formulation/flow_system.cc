#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/sparse_solvers.h>

namespace surflow {

KrylovSolver FlowContext::krylov(KrylovSolver::Method method, std::string name) const {
  // The digits that each degree can reach on meshes that fit in memory, and about two more.
  const unsigned digits = discretization.degree + (discretization.is_unfitted() ? 6 : 7);
  return {method, std::move(name), solver.tolerance.value_or(std::pow(0.1, std::min(digits, 13U))),
          solver.max_iterations};
}

bool FlowContext::factors_laplacian(unsigned degree, double rho) const {
  if (solver.type != SolverType::automatic)
    return solver.type == SolverType::direct;
  if (!discretization.is_unfitted() || !weights.defeats_multigrid(rho))
    return false;
  // One factor takes about 40 bytes for each nonzero, and strong friction needs a second.
  constexpr double bytes_per_nonzero = 60;
  return bytes_per_nonzero *
             static_cast<double>(discretization.topology().n_nonzeros(degree, degree)) <
         solver.memory_limit.value_or(0) / 2;
}

LinearMap FlowContext::laplace_inverse(unsigned degree, double shift, double rho) const {
  const Form form = laplace_form(degree, shift, rho);
  if (!factors_laplacian(degree, rho))
    return multigrid_cycle(discretization, form);
  return distributed_factor(AssembledMatrix(Operator(discretization, form, {degree, Rule::system})),
                            Definiteness::positive);
}

Vector velocity_load(const Discretization &discretization, double factor, const Force &force) {
  const Kernel kernel = [&](const PointGroup &group, const Jet *, Jet *test) {
    const std::vector<PointPack> f = force(group);
    for_each_point<0, 3>(group, nullptr, test, [&](const SurfacePoint &point, const Jet *, Jet *v) {
      terms::source(broadcast(factor) * f[point.index], v);
    });
  };
  const unsigned k = discretization.degree;
  return Operator(discretization,
                  {{}, {k, k, k}, needs::position | needs::frame, kernel, {}, false},
                  {k, Rule::single_pass})
      .apply();
}

} // namespace surflow
