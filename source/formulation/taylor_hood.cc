// Velocity in Q_k and pressure in Q_(k-1), with tangentiality by a consistent penalty.
//
// The momentum equation is divided by 2μ, and the unknown pressure is p / (2μ κ). With γ = α/2μ
// and κ = 1/L + γL, it has the size of the velocity, whatever the units and the friction. Where μ
// and α vary, these scales come from their means.
//
// The velocity's error has a part in proportion to the pressure's. So a force that is mostly a
// gradient ∇φ can be split: the system gets f - ∇φ_h, with φ_h in Q_(k+1), and the pressure φ_h.

#include <surflow/formulation/flow_system.h>
#include <surflow/formulation/reconstruction.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

namespace {

constexpr unsigned velocity_geometry = needs::frame | needs::better_normal | needs::weingarten;

/// The form's coefficients, both divided by 2μ.
enum { viscous, friction };

/// E_T(u):E_T(v) + γ P_h u·P_h v + η (u·ñ_h)(v·ñ_h), and with a pressure κ (v·∇p - q tr E_T(u)).
///
/// The paper has n_h in E_T, and u·∇q for the last term. A fast rigid rotation then has a strain
/// and a divergence of order h^k, which swamp the true ones on necks and tubes. Ours are of order
/// h^(k+1).
template <bool with_pressure>
Kernel stokes_kernel(const Weights &weights, double kappa) {
  constexpr unsigned n = with_pressure ? 4 : 3;
  const auto on_group = [=](const auto &group, const auto &coefficients, const auto *trial,
                            auto *test) __attribute__((flatten)) {
    using Number = std::decay_t<decltype(group.cell_size[0])>;
    const auto eta = weights.penalty_on<Number>(group.cell_size);
    const bool as_in_paper = weights.is_for_papers_form();
    const auto at_point = [&](const auto &point, const auto *u, auto *v) {
      const auto normal = as_in_paper ? point.frame().normal() : point.better_normal();
      terms::strain(point.coefficient(viscous), normal, point, u, v);
      terms::friction(point.coefficient(friction), point, u, v);
      terms::tangential_penalty(eta, point, u, v);
      if constexpr (with_pressure) {
        terms::pressure_gradient(point.pack(kappa), point, u[3], v);
        if (as_in_paper)
          terms::continuity(point.pack(kappa), point, u, v[3]);
        else
          terms::continuity_of_strain(point.pack(kappa), point, u, v[3]);
      }
    };
    for_each_point<n, n>(group, coefficients, trial, test, at_point);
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
    if (context.hindsight.force_is_mostly_gradient)
      potential.emplace(force_potential(context, k + 1));
  }

  Form form(double added_friction) const override {
    Form stokes = velocity_form(added_friction);
    stokes.trial = stokes.test = {velocity, pressure};
    stokes.kernel = stokes_kernel<true>(context.weights, kappa);
    stokes.is_symmetric = context.weights.is_for_papers_form();
    stokes.stabilization.push_back({1, 1, -kappa * kappa * context.weights.pressure()});
    return stokes;
  }

  std::vector<unsigned> floating_fields() const override { return {1}; }

  /// Block triangular: p = -S⁻¹ r_p, then u = A⁻¹ (r_u - Bᵀ p).
  LinearMap<BlockVector> block_preconditioner() const override {
    const Discretization &discretization = context.discretization;
    // A little friction keeps rigid motions out of the kernel.
    const double added_friction = std::max(0.0, 0.1 / area_unit() - context.relative_friction);
    const LinearMap<Vector> velocity_inverse =
        multigrid_cycle(discretization, velocity_form(added_friction), context.precision);
    const LinearMap<Vector> subtract_gradient =
        added_product(discretization, gradient_form(pressure, -kappa), {k, Rule::preconditioner},
                      context.precision);

    return [velocity_inverse, subtract_gradient,
            pressure_inverse = negative_schur_inverse()](BlockVector &out, const BlockVector &in) {
      pressure_inverse(out.block(1), in.block(1));
      out.block(0) = in.block(0);
      subtract_gradient(out.block(0), out.block(1));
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

  /// ∫ (f - ∇φ_h) · v / 2μ and -κ ∫ g q
  BlockVector right_hand_side() const override {
    BlockVector rhs = load(context.model.force);
    if (potential) {
      const Form gradient = gradient_form(scalar_element(k + 1), -1 / (2 * context.viscosity));
      rhs.block(0) += context.load(gradient, k, potential->vector()).block(0);
    }
    if (const std::optional<Coefficient> &divergence = context.model.divergence)
      rhs.block(1) += context.load(source_form(k - 1, divergence->scaled(-kappa)), k).block(0);
    return rhs;
  }

  std::optional<NodalField> separated_potential() const override { return potential; }

  void guess(BlockVector &solution, const Flow &lower) const override {
    solution.block(0) = embedded(lower.velocity, context.discretization.space(velocity));
    // Beside a potential, little pressure is left for the system.
    if (!potential)
      solution.block(1).equ(1 / (2 * context.viscosity * kappa),
                            embedded(lower.pressure, context.discretization.space(pressure)));
  }

  Flow flow(BlockVector &&solution, const Coefficient &) const override {
    solution.block(1) *= 2 * context.viscosity * kappa;
    const Discretization &discretization = context.discretization;
    Flow result{{discretization.space(velocity), std::move(solution.block(0))},
                whole_pressure(std::move(solution.block(1)))};
    const double two_mu = 2 * context.viscosity;
    result.weights["penalty"] = two_mu * context.weights.penalty(discretization.mesh_size());
    if (discretization.is_unfitted()) {
      const double h = discretization.mesh_size();
      result.weights["velocity_stabilization"] = two_mu * context.weights.velocity()(h);
      result.weights["pressure_stabilization"] = context.weights.pressure()(h) / two_mu;
    }
    return result;
  }

private:
  double area_unit() const { return context.size() * context.size(); }

  /// c ∫ ∇p · v
  Form gradient_form(const Element &scalar, double c) const {
    const Kernel kernel = pointwise<1, 3>([c](const auto &point, const auto *p, auto *v) {
      terms::pressure_gradient(point.pack(c), point, *p, v);
    });
    return {{scalar}, {velocity}, needs::frame, kernel};
  }

  NodalField whole_pressure(Vector &&of_system) const {
    const Space &space = context.discretization.space(pressure);
    if (!potential)
      return {space, std::move(of_system)};
    Vector sum = potential->space().make_vector();
    sum.copy_locally_owned_data_from(potential->vector());
    DegreeTransfer<double>(space, potential->space()).prolongate_and_add(sum, of_system);
    return {potential->space(), std::move(sum)};
  }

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
    const LinearMap<Vector> mass_inverse = chebyshev_inverse(
        discretization, mass_form(k - 1, context.weights.pressure()), context.precision);
    LinearMap<Vector> laplace_inverse;
    if (gamma * area_unit() > 5)
      laplace_inverse = multigrid_cycle(
          discretization, laplace_form(k - 1, 0.1 / area_unit(), [](double h) { return 1 / h; }),
          context.precision);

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
  std::optional<NodalField> potential;
};

} // namespace

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context) {
  return std::make_unique<TaylorHood>(context);
}

} // namespace surflow
