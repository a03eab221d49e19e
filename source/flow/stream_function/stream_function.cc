// Stream function ψ and vorticity ω = Δψ in Q_(k+1). With β = α/μ and a = ∫ ∇·∇ + ρ s,
//
//     a(ω, ξ) - ∫ (β - 2K̃_h) ∇ψ·∇ξ = -1/μ ∫ f · (n_h × ∇ξ)
//     a(ψ, ζ) + ∫ ω ζ              = 0.
//
// On a surface with handles, ψ and ξ are multivalued: they may jump by a constant across a seam,
// which their gradients do not show. Their curls are then all flows without divergence.
//
// Where β exceeds 5/L², that share of the friction term carries ρ s and that of the mass term
// ρ h² s. Else they would swamp all control of the unknowns off the surface.
//
// Inertia adds -(ρ/μ) a(∂ψ/∂t, ξ) + (ρ/μ) ∫ ω ∇ψ · (n_h × ∇ξ) to the first equation. In a step of
// time, β therefore includes the rate times ρ/μ.
//
// The unknown vorticity is ω/σ and the first equation is divided by σ = 1/L² + β, so that both
// unknowns have the same size, whatever the units and the friction.

#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_system.h>
#include <surflow/flow/reconstruction.h>
#include <surflow/flow/stream_function/harmonic_fields.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/degree_transfer.h>

#include <deal.II/lac/affine_constraints.h>

namespace surflow {

namespace {

/// The form's coefficients: β/σ, and the jets of the base flow's ψ and ω.
enum { drag, base_psi, base_omega = base_psi + 3 };

/// `density` is ρ/μ.
template <bool has_base_flow>
Kernel system_kernel(double sigma, double density) {
  return pointwise<2, 2>([=](const auto &point, const auto *trial, auto *test) {
    const auto &psi = trial[0];
    const auto &omega = trial[1];
    auto &xi = test[0];
    auto &zeta = test[1];
    terms::diffusion(point.pack(1), omega, xi);
    terms::diffusion(point.pack(2 / sigma) * point.gauss_curvature() - point.coefficient(drag), psi,
                     xi);
    terms::diffusion(point.pack(1), psi, zeta);
    terms::mass(point.pack(sigma), omega, zeta);
    if constexpr (has_base_flow) {
      terms::vortex_force(point.pack(density / sigma), point.jet_coefficient(base_omega), psi, xi);
      terms::vortex_force(point.pack(density), omega, point.jet_coefficient(base_psi), xi);
    }
  });
}

const PieceMeans &means_of(const FlowContext &context) {
  return context.workspace->exact("means", [&] {
    return PieceMeans(context.discretization, context.discretization.degree + 1);
  });
}

LinearMap<Vector> laplace_inverse(const FlowContext &context) {
  return map_of<Vector>(&context.workspace->exact("Laplacian", [&] {
    return context.laplace_inverse(context.discretization.degree + 1,
                                   1 / (context.size() * context.size()),
                                   context.weights.stream_function());
  }));
}

class StreamFunction : public FlowSystem {
public:
  explicit StreamFunction(const FlowContext &context)
      : FlowSystem(context), material(context.material), degree(context.discretization.degree + 1),
        element(scalar_element(degree)),
        psi_element(system_fields(Formulation::stream_function, context.discretization)[0].element),
        rho(context.weights.stream_function()), beta(2 * material.drag()),
        unit(1 / (context.size() * context.size())), sigma(unit + beta),
        weak_beta(std::min(2 * material.friction, 5 * unit)) {
    require(context.model.viscosity.constant() && !context.model.dilational_viscosity,
            "an incompressible film with a constant viscosity for the stream function");
  }

  Form form(double added_friction) const override {
    const std::vector<NodalField> &base_flow = context.inertia.base_flow;
    Form system{{psi_element, element},
                {psi_element, element},
                needs::gauss_curvature,
                (base_flow.empty() ? system_kernel<false>
                                   : system_kernel<true>)(sigma, 2 * material.density),
                {context.model.friction.scaled(1 / (material.viscosity * sigma),
                                               2 * (material.rate + added_friction) / sigma)}};
    for (const NodalField &field : base_flow)
      system.coefficients.push_back(field_coefficient(field));
    system.stabilization = {{0, 1, vorticity_stabilization()}, {1, 0, rho}};
    if (beta > weak_beta) {
      system.stabilization.push_back({0, 0, -(beta - weak_beta) / sigma * rho});
      system.stabilization.push_back({1, 1, sigma * mass_stabilization()});
    }
    system.is_symmetric = base_flow.empty();
    return system;
  }

  std::vector<unsigned> floating_fields() const override { return {0, 1}; }

  const PieceMeans &means() const override { return means_of(context); }

  double second_unit() const override { return sigma; }

  LinearMap<BlockVector> block_preconditioner() const override {
    LinearMap<BlockVector> continuous = continuous_preconditioner();
    return psi_element.is_multivalued ? harmonic_fields().extend(std::move(continuous), beta, sigma)
                                      : continuous;
  }

  /// In χ = ω - βψ the system is block triangular but for terms of lower order:
  /// (a + β mass) ψ = r_ζ, then a χ = r_ξ - (2K̃_h ∇·∇ + min(β, 5/L²) ρ s) ψ.
  LinearMap<BlockVector> continuous_preconditioner() const {
    Workspace &workspace = *context.workspace;
    const bool strong_friction = beta > 5 * unit;
    const double curvature = context.discretization.surface.max_curvature;
    const bool is_darcy = strong_friction && beta > 10 * curvature * curvature;
    // The coupling comes first, so that the Laplacians can share its geometry.
    const LinearMap<Vector> add_coupling =
        is_darcy ? LinearMap<Vector>()
                 : workspace.approximate("coupling", {sigma}, [&] { return coupling(); }).map;
    const LinearMap<Vector> vorticity_inverse = laplace_inverse(context);
    const auto make_damped = [&] {
      const CellWeight weight = vorticity_stabilization() + beta * mass_stabilization();
      return material.rate > 0
                 ? damped_inverse(context.discretization, laplace_form(degree, beta, weight),
                                  context.precision)
                 : context.laplace_inverse(degree, beta, weight);
    };
    const LinearMap<Vector> stream_inverse =
        strong_friction ? shifted_inverse(workspace, "damped Laplacian", context.discretization,
                                          beta, {}, make_damped)
                        : vorticity_inverse;
    if (is_darcy)
      return darcy_preconditioner(vorticity_inverse, stream_inverse);

    return [=, share = beta / sigma](BlockVector &out, const BlockVector &in) {
      Vector &psi = out.block(0);
      Vector &omega = out.block(1);
      stream_inverse(psi, in.block(1));
      omega = in.block(0);
      add_coupling(omega, psi);
      vorticity_inverse(omega, omega);
      omega.add(share, psi);
    };
  }

  std::string block_solver_name() const override {
    return context.factors_laplacian(degree, rho) ? "block factor" : "multigrid";
  }

  double load_factor() const override { return -1 / (material.viscosity * sigma); }

  BlockVector load(const Coefficient &force) const override {
    if (force.is_zero())
      return zero();
    const Kernel kernel = pointwise<0, 1>([](const auto &point, const auto *, auto *xi) {
      terms::curl_source(point.frame().project(point.vector_coefficient(0)), *xi);
    });
    const Coefficient scaled = force.scaled(load_factor());
    return first_field_load({{}, {psi_element}, needs::frame, kernel, {scaled}}, degree);
  }

  BlockVector right_hand_side() const override {
    BlockVector rhs = load(context.model.force);
    if (context.inertia.base_flow.empty())
      return rhs;
    const double c = 2 * material.density / sigma;
    const Kernel kernel = pointwise<3, 1>([c](const auto &point, const auto *known, auto *xi) {
      terms::vortex_force(point.pack(c), known[1], known[0], *xi);
      terms::diffusion(point.pack(c), known[2], *xi);
    });
    Form inertial{{psi_element, element, psi_element}, {psi_element}, 0, kernel};
    inertial.stabilization = {{0, 2, c * rho}};
    add_inertial_load(inertial, 2, rhs);
    return rhs;
  }

  void guess(BlockVector &solution, const Flow &lower) const override {
    const Space &space = context.discretization.space(element);
    solution.block(0) = embedded(*lower.stream_function, context.discretization.space(psi_element));
    solution.block(1).equ(1 / sigma, embedded(*lower.vorticity, space));
  }

  /// On smaller cells, the kinks of an interpolated ψ would be vortex sheets. So ψ follows from ω.
  void reconcile(BlockVector &unknowns) const override {
    const Rule rule{degree, Rule::system};
    Vector defect = Operator<>(context.discretization, form(0), rule).apply(unknowns).block(1);
    means().make_solvable(defect);
    const LinearMap<Vector> laplacian =
        means().definite(map_of<Vector>(std::make_shared<Operator<>>(
                             context.discretization, laplace_form(degree, 0, rho), rule)),
                         unit);
    KrylovSolver krylov =
        context.krylov(KrylovSolver::conjugate_gradients, "the stream function on a new mesh");
    krylov.tolerance = 1e-4;
    Vector excess = context.discretization.space(element).make_vector();
    krylov.solve(laplacian, excess, defect, laplace_inverse(context), context.log);
    means().remove_mean(excess);
    context.discretization.space(element).constraints().set_zero(excess);
    Vector change = context.discretization.space(psi_element).make_vector();
    copy_nodes(excess, change);
    unknowns.block(0) -= change;
  }

  Flow flow(BlockVector &&solution) const override {
    solution.block(1) *= sigma;
    const Space &space = context.discretization.space(element);
    const NodalField psi(context.discretization.space(psi_element), std::move(solution.block(0)));
    // Cut rules are costly, so all that follows shares one.
    std::shared_ptr<SurfaceQuadrature<double>> shared_rule;
    if (context.discretization.is_unfitted())
      shared_rule = context.discretization.quadrature(
          {degree - 1, Rule::system},
          needs::position | needs::frame | needs::better_normal | needs::gauss_curvature);
    const NodalField velocity = reconstruct_velocity(context, psi);
    Flow result{velocity, reconstruct_pressure(context, psi, velocity), psi,
                NodalField(space, std::move(solution.block(1)))};
    if (psi_element.is_multivalued)
      result.harmonic_part.emplace(psi.space(), harmonic_fields().part_of(psi.vector()));
    if (const double h = context.discretization.mesh_size(); context.discretization.is_unfitted())
      result.weights = {{"stream_function_stabilization", rho(h)},
                        {"velocity_stabilization", context.weights.reconstructed_velocity()(h)},
                        {"pressure_stabilization", context.weights.reconstructed_pressure()(h)}};
    return result;
  }

private:
  /// They outlive the workspace's other parts.
  const HarmonicFields &harmonic_fields() const {
    if (!own_harmonic_fields)
      own_harmonic_fields = harmonic_fields_of(context);
    return *own_harmonic_fields;
  }

  /// Adds -(2K̃_h ∇·∇ + min(β, 5/L²) ρ s) ψ / σ.
  LinearMap<Vector> coupling() const {
    const Kernel kernel =
        pointwise<1, 1>([c = -2 / sigma](const auto &point, const auto *psi, auto *xi) {
          terms::diffusion(point.pack(c) * point.gauss_curvature(), *psi, *xi);
        });
    Form form{{element}, {element}, needs::gauss_curvature, kernel};
    form.stabilization = {{0, 0, -weak_beta / sigma * rho}};
    return added_product(context.discretization, form, {degree, Rule::system}, context.precision);
  }

  /// Beside a strong friction the curvature hardly counts, and with b = β/σ the system splits:
  /// (a + β mass) ω/σ = r_ξ + b r_ζ, and b ψ = ω/σ - a⁻¹ r_ξ. The triangular form would get the
  /// small ω/σ as the difference of two large terms.
  LinearMap<BlockVector> darcy_preconditioner(const LinearMap<Vector> &without_mass,
                                              const LinearMap<Vector> &with_mass) const {
    return [=, share = beta / sigma](BlockVector &out, const BlockVector &in) {
      Vector &psi = out.block(0);
      Vector &omega = out.block(1);
      omega = in.block(0);
      omega.add(share, in.block(1));
      with_mass(omega, omega);
      without_mass(psi, in.block(0));
      psi.sadd(-1 / share, 1 / share, omega);
    };
  }

  /// The weight of s beside the mass. In time it is the same for all lengths of step.
  CellWeight mass_stabilization() const {
    const double share = material.rate > 0 ? 1 : (beta - weak_beta) / beta;
    return [weight = share * rho](double h) { return weight(h) * h * h; };
  }

  /// Convection counts as a viscosity ρ U h.
  CellWeight vorticity_stabilization() const {
    return [weight = rho, speed = material.speed](double h) { return weight(h) * (1 + speed * h); };
  }

  const Material &material;
  unsigned degree;
  Element element;
  Element psi_element;
  CellWeight rho;
  double beta;
  double unit;
  double sigma;
  double weak_beta;
  mutable std::shared_ptr<HarmonicFields> own_harmonic_fields;
};

} // namespace

std::unique_ptr<FlowSystem> stream_function_system(const FlowContext &context) {
  return std::make_unique<StreamFunction>(context);
}

std::shared_ptr<HarmonicFields> harmonic_fields_of(const FlowContext &context) {
  const Element psi =
      system_fields(Formulation::stream_function, context.discretization)[0].element;
  if (!psi.is_multivalued)
    return {};
  return context.workspace->exact("harmonic fields", [&] {
    return std::make_shared<HarmonicFields>(context, psi, context.weights.stream_function(),
                                            means_of(context), laplace_inverse(context));
  });
}

} // namespace surflow
