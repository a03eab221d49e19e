// Velocity in Q_k and pressure in Q_(k-1), with tangentiality by a consistent penalty.
//
// The momentum equation is divided by 2μ, and the unknown pressure is p / (2μ κ). With γ = α/2μ
// and κ = 1/L + γL, it has the size of the velocity, whatever the units and the friction.

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

namespace {

constexpr unsigned velocity_geometry = needs::frame | needs::better_normal | needs::weingarten;

/// E_T(u):E_T(v) + γ P_h u·P_h v + η (u·ñ_h)(v·ñ_h), and with 4 fields κ (v·∇p + u·∇q).
template <unsigned n_fields>
Kernel stokes_kernel(const Weights &weights, double gamma, double kappa) {
  return [=](const PointGroup &group, const Jet *trial, Jet *test) __attribute__((flatten)) {
    const Pack eta = weights.penalty(group.cell_size);
    for_each_point<n_fields, n_fields>(group, trial, test,
                                       [&](const SurfacePoint &point, const Jet *u, Jet *v) {
                                         terms::strain(point, u, v);
                                         terms::friction(gamma, point, u, v);
                                         terms::tangential_penalty(eta, point, u, v);
                                         if constexpr (n_fields == 4) {
                                           terms::pressure_gradient(kappa, point, u[3], v);
                                           terms::continuity(kappa, point, u, v[3]);
                                         }
                                       });
  };
}

class TaylorHood : public FlowSystem {
public:
  explicit TaylorHood(const FlowContext &context)
      : FlowSystem(context), k(context.discretization.degree),
        kappa(1 / context.size() + context.relative_friction * context.size()),
        n_velocity(3 * context.discretization.space(k).n_owned()),
        n_pressure(context.discretization.space(k - 1).n_owned()) {}

  Form form(double gamma) const override {
    Form stokes = velocity_form(gamma);
    stokes.trial_degrees = stokes.test_degrees = {k, k, k, k - 1};
    stokes.kernel = stokes_kernel<4>(context.weights, gamma, kappa);
    stokes.stabilization.push_back({3, 3, -kappa * kappa * context.weights.pressure()});
    return stokes;
  }

  unsigned floating_field() const override { return 3; }

  /// Block triangular: p = -S⁻¹ r_p, then u = A⁻¹ (r_u - Bᵀ p).
  LinearMap block_preconditioner(const PieceMeans &) const override {
    // A little friction keeps rigid motions out of the kernel.
    const double gamma = std::max(context.relative_friction, 0.1 / area_unit());
    const LinearMap velocity_inverse =
        multigrid_cycle(context.discretization, velocity_form(gamma));
    const Kernel gradient_kernel =
        pointwise<1, 3>([c = -kappa](const SurfacePoint &point, const Jet *p, Jet *v) {
          terms::pressure_gradient(c, point, *p, v);
        });
    const auto minus_gradient = std::make_shared<Operator>(
        context.discretization, Form{{k - 1}, {k, k, k}, needs::frame, gradient_kernel},
        Rule{k, Rule::preconditioner});

    return [velocity_inverse, minus_gradient, pressure_inverse = negative_schur_inverse(),
            rhs = Vector(n_velocity)](const double *in, double *out) mutable {
      double *pressure = out + rhs.size();
      pressure_inverse(in + rhs.size(), pressure);
      std::copy_n(in, rhs.size(), rhs.data());
      minus_gradient->apply_and_add(pressure, rhs.data());
      velocity_inverse(rhs.data(), out);
    };
  }

  Vector load(const Force &force) const override {
    Vector rhs = velocity_load(context.discretization, 1 / (2 * context.viscosity), force);
    rhs.resize(n_velocity + n_pressure);
    return rhs;
  }

  /// -κ ∫ g q
  void add_divergence(const SurfaceFunction &divergence, Vector &rhs) const override {
    const Kernel kernel = [&](const PointGroup &group, const Jet *, Jet *test) {
      const std::vector<Pack> &g = divergence.evaluate(group.position);
      for (unsigned q = 0; q < group.size(); ++q)
        test[q] = {-kappa * g[q], {}};
    };
    Operator(context.discretization, {{}, {k - 1}, needs::position, kernel, {}, false},
             {k, Rule::single_pass})
        .apply(nullptr, rhs.data() + n_velocity);
  }

  Flow flow(Vector solution, const Force &) const override {
    for (std::size_t i = n_velocity; i < solution.size(); ++i)
      solution[i] *= 2 * context.viscosity * kappa;
    const Discretization &discretization = context.discretization;
    Flow result{
        NodalField::from_owned(discretization.space(k), 3, solution.data()),
        NodalField::from_owned(discretization.space(k - 1), 1, solution.data() + n_velocity)};
    const double two_mu = 2 * context.viscosity;
    result.weights["penalty"] =
        two_mu * context.weights.penalty(broadcast(discretization.mesh_size()))[0];
    if (discretization.is_unfitted()) {
      result.weights["velocity_stabilization"] = two_mu * context.weights.velocity();
      result.weights["pressure_stabilization"] = context.weights.pressure() / two_mu;
    }
    return result;
  }

private:
  double area_unit() const { return context.size() * context.size(); }

  Form velocity_form(double gamma) const {
    const double rho = context.weights.velocity();
    return {{k, k, k},
            {k, k, k},
            velocity_geometry,
            stokes_kernel<3>(context.weights, gamma, kappa),
            {{0, 0, rho}, {1, 1, rho}, {2, 2, rho}}};
  }

  /// After Cahouet and Chabard, κ² S⁻¹ ≈ (M + ρ_p s)⁻¹ + γ L⁻¹, with mass matrix and Laplacian.
  LinearMap negative_schur_inverse() const {
    const Discretization &discretization = context.discretization;
    const double gamma = context.relative_friction;
    const LinearMap mass_inverse =
        chebyshev_inverse(discretization, mass_form(k - 1, context.weights.pressure()));
    LinearMap laplace_inverse;
    if (gamma * area_unit() > 5)
      laplace_inverse = multigrid_cycle(
          discretization, laplace_form(k - 1, 0.1 / area_unit(), 1 / discretization.mesh_size()));

    return
        [mass_inverse, laplace_inverse, gamma, scale = -1 / (kappa * kappa), n = n_pressure,
         darcy = Vector(laplace_inverse ? n_pressure : 0)](const double *in, double *out) mutable {
          mass_inverse(in, out);
          if (laplace_inverse)
            laplace_inverse(in, darcy.data());
          for (std::size_t i = 0; i < n; ++i)
            out[i] = scale * (darcy.empty() ? out[i] : out[i] + gamma * darcy[i]);
        };
  }

  unsigned k;
  double kappa;
  std::size_t n_velocity;
  std::size_t n_pressure;
};

} // namespace

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context) {
  return std::make_unique<TaylorHood>(context);
}

} // namespace surflow
