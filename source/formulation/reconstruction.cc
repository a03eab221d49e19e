#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/reconstruction.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/local_inverse.h>
#include <surflow/solver/sparse_solvers.h>

namespace surflow {

namespace {

/// Replaces the right-hand side by the solution.
void solve_positive(const FlowContext &context, const KrylovSolver &krylov,
                    const LinearMap<Vector> &matrix, const LinearMap<Vector> &preconditioner,
                    Vector &rhs, Vector first_guess) {
  krylov.solve(matrix, first_guess, rhs, preconditioner, context.log);
  rhs.swap(first_guess);
}

/// One field of the earlier flow, or zero.
Vector first_guess(const FlowContext &context, NodalField Flow::*field, const Element &element) {
  const Space &space = context.discretization.space(element);
  const Flow *lower = context.hindsight.first_guess;
  return lower != nullptr ? embedded(lower->*field, space) : space.make_vector();
}

/// ∫ ∇p · ∇ξ + ρ s(p, ξ) = load, with mean zero on each piece.
NodalField solve_for_pressure(const FlowContext &context, const KrylovSolver &krylov,
                              unsigned degree, unsigned rule_degree, Vector &&load) {
  const CellWeight rho = context.weights.reconstructed_pressure();
  const LinearMap<Vector> laplacian =
      context.matrix<Vector>(laplace_form(degree, 0, rho), rule_degree);
  const PieceMeans means(context.discretization, degree);
  means.make_solvable(load);
  const double shift = 0.01 / (context.size() * context.size());
  solve_positive(context, krylov, means.definite(laplacian, shift),
                 context.laplace_inverse(degree, shift, rho), load,
                 first_guess(context, &Flow::pressure, scalar_element(degree)));
  means.remove_mean(load);
  return {context.discretization.space(scalar_element(degree)), std::move(load)};
}

Vector component_of(const Discretization &discretization, const Vector &joined, unsigned c) {
  const Space &scalar = discretization.space(scalar_element(discretization.degree));
  const Space &space = discretization.space(vector_element(discretization.degree));
  const GhostAccess<double> ghosts(joined);
  Vector component = scalar.make_vector();
  scalar.for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
    component.local_element(node) = joined.local_element(space.index(cell, i) + c);
  });
  return component;
}

/// The vector field with these three scalar components.
NodalField join_components(const Discretization &discretization, const BlockVector &components) {
  const Space &scalar = discretization.space(scalar_element(discretization.degree));
  const Space &space = discretization.space(vector_element(discretization.degree));
  const GhostAccess<double> ghosts(components);
  Vector joined = space.make_vector();
  space.for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
    for (unsigned c = 0; c < 3; ++c)
      joined.local_element(3 * node + c) = components.block(c).local_element(scalar.index(cell, i));
  });
  return {space, std::move(joined)};
}

} // namespace

NodalField reconstruct_velocity(const FlowContext &context, const NodalField &stream_function) {
  const Log::Timer timer(context.log, "reconstruction");
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  // The mass matrix does not couple the components, so each is a scalar field of its own.
  const Form curl{{scalar_element(k + 1)},
                  std::vector(3, scalar_element(k)),
                  needs::frame | needs::better_normal,
                  pointwise<1, 3>([](const auto &point, const auto *psi, auto *v) {
                    terms::source(cross(point.better_normal(), point.frame().embed(psi->gradient)),
                                  v);
                  })};
  BlockVector velocity = context.load(curl, k, stream_function.vector());

  const Form mass = mass_form(k, context.weights.reconstructed_velocity());
  const LinearMap<Vector> matrix = context.matrix<Vector>(mass, k);
  const LinearMap<Vector> preconditioner =
      context.is_direct() ? context.factor(mass)
                          : local_inverse({discretization, mass, {k, Rule::system}});
  const Vector guess = first_guess(context, &Flow::velocity, vector_element(k));
  for (unsigned c = 0; c < 3; ++c)
    solve_positive(context, context.krylov(KrylovSolver::conjugate_gradients, "the velocity"),
                   matrix, preconditioner, velocity.block(c),
                   component_of(discretization, guess, c));
  return join_components(discretization, velocity);
}

NodalField reconstruct_pressure(const FlowContext &context, const NodalField &stream_function,
                                const Coefficient &force) {
  const Log::Timer timer(context.log, "reconstruction");
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  const Kernel kernel =
      pointwise<1, 1>([mu = context.viscosity](const auto &point, const auto *psi, auto *xi) {
        const auto c = point.pack(2 * mu) * point.gauss_curvature();
        const auto velocity = terms::curl_of(*psi);
        terms::flux({c * velocity[0], c * velocity[1]}, *xi);
        terms::flux(point.frame().project(point.vector_coefficient(0)), *xi);
      });
  // Weak stabilisation does not damp the quadrature error, so then the rule follows ψ's degree.
  const CellWeight rho = context.weights.reconstructed_pressure();
  const bool weak = discretization.is_unfitted() && context.weights.defeats_multigrid(rho);
  const unsigned rule_degree = weak ? k + 1 : k;
  BlockVector load = context.load({{scalar_element(k + 1)},
                                   {scalar_element(k)},
                                   needs::frame | needs::gauss_curvature,
                                   kernel,
                                   {force}},
                                  rule_degree, stream_function.vector());
  return solve_for_pressure(context,
                            context.krylov(KrylovSolver::conjugate_gradients, "the pressure"), k,
                            rule_degree, std::move(load.block(0)));
}

NodalField force_potential(const FlowContext &context, unsigned degree) {
  const Log::Timer timer(context.log, "reconstruction");
  const Kernel kernel = pointwise<0, 1>([](const auto &point, const auto *, auto *xi) {
    terms::flux(point.frame().project(point.vector_coefficient(0)), *xi);
  });
  BlockVector load = context.load(
      {{}, {scalar_element(degree)}, needs::frame, kernel, {context.model.force}}, degree);
  // What the potential lacks stays in the force, so the flow is right with any.
  KrylovSolver krylov = context.krylov(KrylovSolver::conjugate_gradients, "the force's potential");
  krylov.max_iterations = 30;
  krylov.may_stop_short = true;
  return solve_for_pressure(context, krylov, degree, degree, std::move(load.block(0)));
}

} // namespace surflow
