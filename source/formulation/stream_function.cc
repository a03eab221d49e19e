// Stream function ψ and vorticity φ = Δψ in Q_(k+1). With β = α/μ and a = ∫ ∇·∇ + ρ s,
//
//     a(φ, ξ) - ∫ (β - 2K̃_h) ∇ψ·∇ξ = -1/μ ∫ f · (n_h × ∇ξ)
//     a(ψ, η) + ∫ φ η              = 0.
//
// Where β exceeds 5/L², that share of the friction term carries ρ s and that of the mass term
// ρ h² s. Else they would swamp all control of the unknowns off the surface.
//
// The unknown vorticity is φ/σ and the first equation is divided by σ = 1/L² + β, so that both
// unknowns have the same size, whatever the units and the friction.

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/reconstruction.h>
#include <surflow/formulation/terms.h>

namespace surflow {

namespace {

class StreamFunction : public FlowSystem {
public:
  explicit StreamFunction(const FlowContext &context)
      : FlowSystem(context), degree(context.discretization.degree + 1),
        n(context.discretization.space(degree).n_owned()), rho(context.weights.stream_function()),
        beta(2 * context.relative_friction), unit(1 / (context.size() * context.size())),
        sigma(unit + beta), weak_beta(std::min(beta, 5 * unit)) {}

  Form form(double relative_friction) const override {
    const Kernel kernel = pointwise<2, 2>([friction = 2 * relative_friction, sigma = sigma](
                                              const SurfacePoint &point, const Jet *u, Jet *v) {
      terms::diffusion(1.0, u[1], v[0]);
      terms::diffusion((2 * point.gauss_curvature() - friction) * (1 / sigma), u[0], v[0]);
      terms::diffusion(1.0, u[0], v[1]);
      terms::mass(sigma, u[1], v[1]);
    });
    std::vector<Form::StabilizationTerm> stabilization = {{0, 1, rho}, {1, 0, rho}};
    if (beta > weak_beta) {
      stabilization.push_back({0, 0, -(beta - weak_beta) / sigma * rho});
      stabilization.push_back({1, 1, sigma / beta * mass_stabilization()});
    }
    return {{degree, degree}, {degree, degree}, needs::gauss_curvature, kernel, stabilization};
  }

  unsigned floating_field() const override { return 0; }

  /// In χ = φ - βψ the system is block triangular but for terms of lower order:
  /// (a + β mass) ψ = r_η, then a χ = r_ξ - (2K̃_h ∇·∇ + min(β, 5/L²) ρ s) ψ.
  LinearMap block_preconditioner(const PieceMeans &means) const override {
    const bool strong_friction = beta > weak_beta;
    const LinearMap vorticity_inverse = context.laplace_inverse(degree, unit, rho);
    const LinearMap stream_inverse =
        strong_friction ? context.laplace_inverse(degree, beta, rho + mass_stabilization())
                        : vorticity_inverse;
    const Kernel kernel =
        pointwise<1, 1>([c = -2 / sigma](const SurfacePoint &point, const Jet *psi, Jet *xi) {
          terms::diffusion(c * point.gauss_curvature(), *psi, *xi);
        });
    const double share = beta / sigma;

    const auto coupling = std::make_shared<Operator>(
        context.discretization,
        Form{
            {degree}, {degree}, needs::gauss_curvature, kernel, {{0, 0, -weak_beta / sigma * rho}}},
        Rule{degree, Rule::system});

    return [=, &means, rhs = Vector(n)](const double *in, double *out) mutable {
      const std::size_t size = rhs.size();
      double *psi = out;
      double *phi = out + size;
      stream_inverse(in + size, psi);
      std::copy_n(in, size, rhs.data());
      coupling->apply_and_add(psi, rhs.data());
      vorticity_inverse(rhs.data(), phi);
      for (std::size_t i = 0; i < size; ++i)
        phi[i] += share * psi[i];
      // A mean in φ would leave a residual that is answered by a constant ψ, and so never removed.
      means.remove_mean(phi);
    };
  }

  std::string block_solver_name() const override {
    return context.factors_laplacian(degree, rho) ? "block factor" : "multigrid";
  }

  Vector load(const Force &force) const override {
    const double factor = -1 / (context.viscosity * sigma);
    const Kernel kernel = [&](const PointGroup &group, const Jet *, Jet *test) {
      const std::vector<PointPack> f = force(group);
      for_each_point<0, 1>(group, nullptr, test,
                           [&](const SurfacePoint &point, const Jet *, Jet *xi) {
                             terms::curl_source(factor, point.frame().project(f[point.index]), *xi);
                           });
    };
    Vector rhs(2 * n);
    Operator(context.discretization, {{}, {degree}, needs::position | needs::frame, kernel},
             {degree, Rule::single_pass})
        .apply(nullptr, rhs.data());
    return rhs;
  }

  Flow flow(Vector solution, const Force &force) const override {
    for (std::size_t i = n; i < 2 * n; ++i)
      solution[i] *= sigma;
    const Space &space = context.discretization.space(degree);
    // Cut rules are costly, so all that follows shares one.
    std::shared_ptr<SurfaceQuadrature> shared_rule;
    if (context.discretization.is_unfitted())
      shared_rule = context.discretization.quadrature(
          {degree - 1, Rule::system},
          needs::position | needs::frame | needs::better_normal | needs::gauss_curvature);
    Flow result{reconstruct_velocity(context, solution.data()),
                reconstruct_pressure(context, solution.data(), force),
                NodalField::from_owned(space, 1, solution.data()),
                NodalField::from_owned(space, 1, solution.data() + n)};
    if (context.discretization.is_unfitted())
      result.weights = {{"stream_function_stabilization", rho},
                        {"velocity_stabilization", context.weights.reconstructed_velocity()},
                        {"pressure_stabilization", context.weights.reconstructed_pressure()}};
    return result;
  }

private:
  /// The weight of s beside β mass.
  double mass_stabilization() const {
    return (beta - weak_beta) * rho * std::pow(context.discretization.mesh_size(), 2);
  }

  unsigned degree;
  std::size_t n;
  double rho;
  double beta;
  double unit;
  double sigma;
  double weak_beta;
};

} // namespace

std::unique_ptr<FlowSystem> stream_function_system(const FlowContext &context) {
  return std::make_unique<StreamFunction>(context);
}

} // namespace surflow
