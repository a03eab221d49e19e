#include <surflow/formulation/reconstruction.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/local_inverse.h>
#include <surflow/solver/sparse_solvers.h>

namespace surflow {

namespace {

Vector solve_positive(const FlowContext &context, const std::string &name, const Operator &matrix,
                      const LinearMap &preconditioner, Vector rhs) {
  Vector solution;
  const Convergence convergence =
      context.krylov(KrylovSolver::conjugate_gradients, name)
          .solve([&](const double *in, double *out) { matrix.apply(in, out); }, preconditioner,
                 std::move(rhs), solution, context.discretization.communicator(), context.log);
  if (getenv("T_V"))
    context.log.info(name + " its " + std::to_string(convergence.iterations));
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

  const Form form = mass_form(k, context.weights.reconstructed_velocity());
  const Operator mass(discretization, form, {k, Rule::system});
  const LinearMap preconditioner =
      context.solver.type == SolverType::direct
          ? distributed_factor(AssembledMatrix(mass), Definiteness::positive)
          : local_inverse(Operator(discretization, form, {k, Rule::preconditioner}));
  const std::size_t n = discretization.space(k).n_owned();
  for (std::size_t c = 0; c < 3; ++c) {
    double *component = velocity.data() + c * n;
    const Vector solution = solve_positive(context, "the velocity", mass, preconditioner,
                                           Vector(component, component + n));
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
  Vector rhs =
      Operator(discretization,
               {{k + 1}, {k}, needs::position | needs::frame | needs::gauss_curvature, kernel},
               {k, Rule::single_pass})
          .apply(stream_function);

  const double rho = context.weights.reconstructed_pressure();
  const Operator laplacian(discretization, laplace_form(k, 0, rho), {k, Rule::system});
  const PieceMeans means(discretization, k);
  means.make_solvable(rhs.data());
  const double shift = 0.01 / (context.size() * context.size());
  Vector pressure = solve_positive(context, "the pressure", laplacian,
                                   context.laplace_inverse(k, shift, rho), std::move(rhs));
  means.remove_mean(pressure.data());
  return NodalField::from_owned(discretization.space(k), 1, pressure.data());
}

} // namespace surflow
