// Velocity in Q_k and pressure in Q_(k-1), with tangentiality by a consistent penalty.
//
// The momentum equation is divided by 2μ, and the unknown pressure is p / (2μ κ). With γ = α/2μ
// and κ = 1/L + γL, it has the size of the velocity, whatever the units and the friction. Where μ
// and α vary, these scales come from their means.

#include <surflow/discretization/operator.h>
#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

namespace {

constexpr unsigned velocity_geometry = needs::frame | needs::better_normal | needs::weingarten;

/// The form's coefficients, both divided by 2μ.
enum { viscous, friction };

/// E_T(u):E_T(v) + γ P_h u·P_h v + η (u·ñ_h)(v·ñ_h), and with a pressure κ (v·∇p + u·∇q).
template <bool with_pressure>
Kernel stokes_kernel(const Weights &weights, double kappa) {
  constexpr unsigned n = with_pressure ? 4 : 3;
  const auto on_group = [=](const auto &group, const auto &coefficients, const auto *trial,
                            auto *test) __attribute__((flatten)) {
    const Pack eta = weights.penalty(group.cell_size);
    for_each_point<n, n>(group, coefficients, trial, test,
                         [&](const auto &point, const auto *u, auto *v) {
                           terms::strain(point.coefficient(viscous), point, u, v);
                           terms::friction(point.coefficient(friction), point, u, v);
                           terms::tangential_penalty(point.pack(eta), point, u, v);
                           if constexpr (with_pressure) {
                             terms::pressure_gradient(point.pack(kappa), point, u[3], v);
                             terms::continuity(point.pack(kappa), point, u, v[3]);
                           }
                         });
  };
  return {n, n, on_group};
}

class TaylorHood : public FlowSystem {
public:
  explicit TaylorHood(const FlowContext &context)
      : FlowSystem(context), k(context.discretization.degree), velocity(vector_element(k)),
        pressure(scalar_element(k - 1)),
        kappa(1 / context.size() + context.relative_friction * context.size()) {
    require(k >= 2, "a degree of at least 2 for Taylor-Hood");
  }

  Form form(double added_friction) const override {
    Form stokes = velocity_form(added_friction);
    stokes.trial = stokes.test = {velocity, pressure};
    stokes.kernel = stokes_kernel<true>(context.weights, kappa);
    stokes.stabilization.push_back({1, 1, -kappa * kappa * context.weights.pressure()});
    return stokes;
  }

  unsigned floating_field() const override { return 1; }

  /// Block triangular: p = -S⁻¹ r_p, then u = A⁻¹ (r_u - Bᵀ p).
  LinearMap<BlockVector> block_preconditioner(const PieceMeans &) const override {
    const Discretization &discretization = context.discretization;
    // A little friction keeps rigid motions out of the kernel.
    const double added_friction = std::max(0.0, 0.1 / area_unit() - context.relative_friction);
    const LinearMap<Vector> velocity_inverse =
        multigrid_cycle(discretization, velocity_form(added_friction));
    const Kernel gradient_kernel =
        pointwise<1, 3>([c = -kappa](const auto &point, const auto *p, auto *v) {
          terms::pressure_gradient(point.pack(c), point, *p, v);
        });
    const auto minus_gradient = std::make_shared<Operator<>>(
        discretization, Form{{pressure}, {velocity}, needs::frame, gradient_kernel},
        Rule{k, Rule::preconditioner});

    return [velocity_inverse, minus_gradient,
            pressure_inverse = negative_schur_inverse()](BlockVector &out, const BlockVector &in) {
      pressure_inverse(out.block(1), in.block(1));
      out.block(0) = in.block(0);
      minus_gradient->vmult_add(out.block(0), out.block(1));
      velocity_inverse(out.block(0), out.block(0));
    };
  }

  /// ∫ f · v / 2μ
  BlockVector load(const Coefficient &force) const override {
    const Kernel kernel = pointwise<0, 3>([](const auto &point, const auto *, auto *v) {
      terms::source(point.vector_coefficient(0), v);
    });
    Form source{{}, {velocity}, 0, kernel, {force.scaled(1 / (2 * context.viscosity))}};
    source.uses_gradients = false;
    return first_field_load(source, k);
  }

  /// -κ ∫ g q
  void add_divergence(const Coefficient &divergence, BlockVector &rhs) const override {
    rhs.block(1) += context.load(source_form(k - 1, divergence.scaled(-kappa)), k).block(0);
  }

  Flow flow(BlockVector &&solution, const Coefficient &) const override {
    solution.block(1) *= 2 * context.viscosity * kappa;
    const Discretization &discretization = context.discretization;
    Flow result{{discretization.space(velocity), std::move(solution.block(0))},
                {discretization.space(pressure), std::move(solution.block(1))}};
    const double two_mu = 2 * context.viscosity;
    result.weights["penalty"] =
        two_mu * context.weights.penalty(broadcast(discretization.mesh_size()))[0];
    if (discretization.is_unfitted()) {
      const double h = discretization.mesh_size();
      result.weights["velocity_stabilization"] = two_mu * context.weights.velocity()(h);
      result.weights["pressure_stabilization"] = context.weights.pressure()(h) / two_mu;
    }
    return result;
  }

private:
  double area_unit() const { return context.size() * context.size(); }

  Form velocity_form(double added_friction) const {
    const Model &model = context.model;
    Form form{
        {velocity}, {velocity}, velocity_geometry, stokes_kernel<false>(context.weights, kappa)};
    form.coefficients = {model.viscosity.scaled(1 / context.viscosity),
                         model.friction.scaled(1 / (2 * context.viscosity), added_friction)};
    form.stabilization = {{0, 0, context.weights.velocity()}};
    form.is_symmetric = true;
    return form;
  }

  /// After Cahouet and Chabard, κ² S⁻¹ ≈ (M + ρ_p s)⁻¹ + γ L⁻¹, with mass matrix and Laplacian.
  LinearMap<Vector> negative_schur_inverse() const {
    const Discretization &discretization = context.discretization;
    const double gamma = context.relative_friction;
    const LinearMap<Vector> mass_inverse =
        chebyshev_inverse(discretization, mass_form(k - 1, context.weights.pressure()));
    LinearMap<Vector> laplace_inverse;
    if (gamma * area_unit() > 5)
      laplace_inverse = multigrid_cycle(
          discretization, laplace_form(k - 1, 0.1 / area_unit(), [](double h) { return 1 / h; }));

    return [mass_inverse, laplace_inverse, gamma, scale = -1 / (kappa * kappa),
            darcy = Vector()](Vector &out, const Vector &in) mutable {
      mass_inverse(out, in);
      if (laplace_inverse) {
        darcy.reinit(in, true);
        laplace_inverse(darcy, in);
        out.add(gamma, darcy);
      }
      out *= scale;
    };
  }

  unsigned k;
  Element velocity;
  Element pressure;
  double kappa;
};

} // namespace

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context) {
  return std::make_unique<TaylorHood>(context);
}

} // namespace surflow
