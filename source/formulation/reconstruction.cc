#include <surflow/formulation/reconstruction.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/local_inverse.h>
#include <surflow/solver/sparse_solvers.h>

namespace surflow {

namespace {

Vector solve_positive(const FlowContext &context, const std::string &name, const LinearMap &matrix,
                      const LinearMap &preconditioner, Vector rhs) {
  Vector solution;
  context.krylov(KrylovSolver::conjugate_gradients, name)
      .solve(matrix, preconditioner, std::move(rhs), solution,
             context.discretization.communicator(), context.log);
  return solution;
}

} // namespace

NodalField reconstruct_velocity(const FlowContext &context, const double *stream_function) {
  const Log::Timer timer(context.log, "reconstruction");
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  const Kernel kernel = pointwise<1, 3>([](const SurfacePoint &point, const Jet *psi, Jet *v) {
    terms::source(cross(point.better_normal(), point.frame().embed(psi->gradient)), v);
  });
  Vector velocity =
      Operator(discretization, {{k + 1}, {k, k, k}, needs::frame | needs::better_normal, kernel},
               {k, Rule::single_pass})
          .apply(stream_function);

  const Operator mass(discretization, mass_form(k, context.weights.reconstructed_velocity()),
                      {k, Rule::system});
  const LinearMap preconditioner =
      context.solver.type == SolverType::direct
          ? distributed_factor(AssembledMatrix(mass), Definiteness::positive)
          : local_inverse(mass);
  const std::size_t n = discretization.space(k).n_owned();
  for (std::size_t c = 0; c < 3; ++c) {
    double *component = velocity.data() + c * n;
    const Vector solution = solve_positive(
        context, "the velocity", [&](const double *in, double *out) { mass.apply(in, out); },
        preconditioner, Vector(component, component + n));
    std::copy(solution.begin(), solution.end(), component);
  }
  return NodalField::from_owned(discretization.space(k), 3, velocity.data());
}

NodalField reconstruct_pressure(const FlowContext &context, const double *stream_function,
                                const Force &force) {
  const Log::Timer timer(context.log, "reconstruction");
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  const Kernel kernel = [&](const PointGroup &group, const Jet *trial, Jet *test) {
    const std::vector<PointPack> f = force(group);
    for_each_point<1, 1>(group, trial, test,
                         [&](const SurfacePoint &point, const Jet *psi, Jet *xi) {
                           const Pack c = 2 * context.viscosity * point.gauss_curvature();
                           const Tangent velocity = terms::curl_of(*psi);
                           terms::flux({c * velocity[0], c * velocity[1]}, *xi);
                           terms::flux(point.frame().project(f[point.index]), *xi);
                         });
  };
  // Weak stabilisation does not damp the quadrature error, so then the rule follows ψ's degree.
  const double rho = context.weights.reconstructed_pressure();
  const bool weak = discretization.is_unfitted() && context.weights.defeats_multigrid(rho);
  const unsigned rule_degree = weak ? k + 1 : k;
  Vector rhs =
      Operator(discretization,
               {{k + 1}, {k}, needs::position | needs::frame | needs::gauss_curvature, kernel},
               {rule_degree, Rule::single_pass})
          .apply(stream_function);

  const Operator laplacian(discretization, laplace_form(k, 0, rho), {rule_degree, Rule::system});
  const PieceMeans means(discretization, k);
  means.make_solvable(rhs.data());
  const double shift = 0.01 / (context.size() * context.size());
  Vector pressure = solve_positive(context, "the pressure", means.definite(laplacian, shift),
                                   context.laplace_inverse(k, shift, rho), std::move(rhs));
  means.remove_mean(pressure.data());
  return NodalField::from_owned(discretization.space(k), 1, pressure.data());
}

} // namespace surflow
