#include <surflow/flow/reconstruction.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/projection.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/local_inverse.h>
#include <surflow/solver/precision.h>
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

/// An error estimate or a history asks only how far a field is from the earlier flow's, to a few
/// digits.
double sufficient_reduction(const FlowContext &context) {
  return context.hints.first_guess != nullptr ? 1e-3 : 0;
}

KrylovSolver reconstructor(const FlowContext &context, std::string name) {
  KrylovSolver krylov = context.krylov(KrylovSolver::conjugate_gradients, std::move(name));
  krylov.sufficient_reduction = sufficient_reduction(context);
  return krylov;
}

/// One field of the earlier flow, or zero.
Vector first_guess(const FlowContext &context, NodalField Flow::*field, const Element &element) {
  const Space &space = context.discretization.space(element);
  const Flow *lower = context.hints.first_guess;
  return lower != nullptr ? embedded(lower->*field, space) : space.make_vector();
}

/// Solves ∫ ∇p · ∇ξ + ρ s(p, ξ) = load, with mean zero on each piece.
class PoissonSolver {
public:
  PoissonSolver(const FlowContext &context, unsigned degree, unsigned rule_degree)
      : shift(0.01 / (context.size() * context.size())),
        laplacian(context.matrix<Vector>(
            laplace_form(degree, 0, context.weights.reconstructed_pressure()), rule_degree)),
        means(context.discretization, degree),
        preconditioner(
            context.laplace_inverse(degree, shift, context.weights.reconstructed_pressure())) {}

  /// Replaces the load by the solution.
  void solve(const FlowContext &context, const KrylovSolver &krylov, Vector &load,
             Vector first_guess) const {
    means.make_solvable(load);
    solve_positive(context, krylov, means.definite(laplacian, shift), preconditioner, load,
                   std::move(first_guess));
    means.remove_mean(load);
  }

  const double shift;
  const LinearMap<Vector> laplacian;
  const PieceMeans means;
  const LinearMap<Vector> preconditioner;
};

/// -∫ (α u + ρ ∇_u u) · ∇ξ
Form resistance_form(const Model &model, unsigned k) {
  const Kernel kernel =
      pointwise<3, 1>([density = model.density](const auto &point, const auto *u, auto *xi) {
        const auto velocity = point.frame().project(terms::value_of(u));
        const auto rate = terms::convection_of(point.pack(0), point.frame(), u, u);
        const auto alpha = point.coefficient(0);
        terms::flux({-alpha * velocity[0] - point.pack(density) * rate[0],
                     -alpha * velocity[1] - point.pack(density) * rate[1]},
                    *xi);
      });
  // A constant friction makes no pressure.
  return {{vector_element(k)},
          {scalar_element(k)},
          needs::frame,
          kernel,
          {model.friction.constant() ? 0 : model.friction}};
}

/// A map of scalar fields, applied to each component of a vector field.
LinearMap<Vector> on_each_component(LinearMap<Vector> map, const Space &scalars) {
  return [map = std::move(map), given = scalars.make_vector(),
          image = scalars.make_vector()](Vector &out, const Vector &in) mutable {
    const std::size_t n = given.locally_owned_size();
    for (std::size_t c = 0; c < 3; ++c) {
      for (std::size_t i = 0; i < n; ++i)
        given.begin()[i] = in.begin()[3 * i + c];
      map(image, given);
      for (std::size_t i = 0; i < n; ++i)
        out.begin()[3 * i + c] = image.begin()[i];
    }
  };
}

/// The mass matrix of a vector field, and a preconditioner. Neither couples the components.
std::pair<LinearMap<Vector>, LinearMap<Vector>> vector_mass(const FlowContext &context) {
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  const Space &scalars = discretization.space(scalar_element(k));
  const Space &vectors = discretization.space(vector_element(k));
  const Form scalar = mass_form(k, context.weights.reconstructed_velocity());
  if (context.is_direct())
    return {on_each_component(context.matrix<Vector>(scalar, k), scalars),
            on_each_component(context.factor(scalar), scalars)};

  Form mass = scalar;
  mass.coefficients.clear();
  mass.trial = mass.test = {vector_element(k)};
  mass.kernel = pointwise<3, 3>(
      [](const auto &, const auto *u, auto *v) { terms::source(terms::value_of(u), v); });
  const Rule rule{k, Rule::system};
  // Braces keep the order, so that the preconditioner can share the matrix's geometry.
  return {context.matrix<Vector>(mass, k),
          discretization.is_unfitted()
              ? in_precision<double, float>(cell_schwarz({discretization, scalar, rule}, vectors),
                                            vectors, vectors)
              : on_each_component(block_jacobi<double>({discretization, scalar, rule}), scalars)};
}

} // namespace

NodalField reconstruct_velocity(const FlowContext &context, const NodalField &stream_function) {
  const Log::Timer timer(context.log, "reconstruction");
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  if (context.inertia.slowest_rate > 0)
    return discretization.nodal_curl(stream_function);
  const Form curl{{stream_function.space().element()},
                  {vector_element(k)},
                  needs::frame | needs::better_normal,
                  pointwise<1, 3>([](const auto &point, const auto *psi, auto *v) {
                    terms::source(cross(point.better_normal(), point.frame().embed(psi->gradient)),
                                  v);
                  })};
  BlockVector velocity = context.load(curl, k, stream_function.vector());
  const auto [matrix, preconditioner] = vector_mass(context);
  // Off the surface, the curl at the nodes is not what the stabilisation makes of the velocity.
  Vector guess = discretization.is_unfitted() && context.hints.first_guess != nullptr
                     ? first_guess(context, &Flow::velocity, vector_element(k))
                     : discretization.nodal_curl(stream_function).free_unknowns();
  solve_positive(context, reconstructor(context, "the velocity"), matrix, preconditioner,
                 velocity.block(0), std::move(guess));
  return {discretization.space(vector_element(k)), std::move(velocity.block(0))};
}

NodalField reconstruct_pressure(const FlowContext &context, const NodalField &stream_function,
                                const NodalField &velocity) {
  const Log::Timer timer(context.log, "reconstruction");
  const Model &model = context.model;
  const Discretization &discretization = context.discretization;
  const unsigned k = discretization.degree;
  const Kernel kernel = pointwise<1, 1>(
      [mu = context.material.viscosity](const auto &point, const auto *psi, auto *xi) {
        const auto c = point.pack(2 * mu) * point.gauss_curvature();
        const auto curl = terms::curl_of(*psi);
        terms::flux({c * curl[0], c * curl[1]}, *xi);
        terms::flux(point.frame().project(point.vector_coefficient(0)), *xi);
      });
  // Weak stabilisation does not damp the quadrature error, so then the rule follows ψ's degree.
  const CellWeight rho = context.weights.reconstructed_pressure();
  const bool weak = discretization.is_unfitted() && context.weights.defeats_multigrid(rho);
  const unsigned rule_degree = weak ? k + 1 : k;
  const std::vector<Coefficient> force =
      model.force.is_zero() ? std::vector<Coefficient>(3, 0) : std::vector{model.force};
  Vector pressure = context
                        .load({{stream_function.space().element()},
                               {scalar_element(k)},
                               needs::frame | needs::gauss_curvature,
                               kernel,
                               force},
                              rule_degree, stream_function.vector())
                        .block(0);
  if (model.density > 0 || !model.friction.constant())
    pressure += context.load(resistance_form(model, k), rule_degree, velocity.vector()).block(0);

  const PoissonSolver &poisson =
      context.workspace->exact("pressure", [&] { return PoissonSolver(context, k, rule_degree); });
  if (model.tension) {
    Vector image(pressure);
    poisson.laplacian(image, projected_tension(context, k, 1));
    pressure += image;
  }
  poisson.solve(context, reconstructor(context, "the pressure"), pressure,
                first_guess(context, &Flow::pressure, scalar_element(k)));
  return {discretization.space(scalar_element(k)), std::move(pressure)};
}

Vector projected_tension(const FlowContext &context, unsigned degree, const Coefficient &weight) {
  const Log::Timer timer(context.log, "reconstruction");
  const auto make = [&] { return Projection(context.discretization, degree, weight); };
  const Coefficient &tension = *context.model.tension;
  // Only steps in time or of Newton's method have a similar projection to start from.
  if (!weight.constant() || !context.is_in_sequence || context.hints.workspace)
    return make().of(tension, context.log);
  return context.workspace->exact("tension", make)
      .of(tension, context.log, 1e-2 * sufficient_reduction(context));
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
  PoissonSolver(context, degree, degree)
      .solve(context, krylov, load.block(0),
             first_guess(context, &Flow::pressure, scalar_element(degree)));
  return {context.discretization.space(scalar_element(degree)), std::move(load.block(0))};
}

} // namespace surflow
