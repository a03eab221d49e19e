// Velocity in Q_k and pressure in Q_(k-1), with tangentiality by a consistent penalty.
//
// The momentum equation is divided by 2μ, and the unknown pressure is p / (2μ κ). With γ = α/2μ
// and κ = 1/L + γL, it has the size of the velocity, whatever the units and the friction. Where μ
// and α vary, these scales come from their means.
//
// The system's pressure is p - T. So a tension moves no incompressible film at all, and a nearly
// incompressible one only through the source T/λ, with no error in proportion to T.
//
// The velocity's error has a part in proportion to the pressure's. So a force that is mostly a
// gradient ∇φ can be split: the system gets f - ∇φ_h, with φ_h in Q_(k+1), and the pressure φ_h.

#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/discretization/forms/rim_integrals.h>
#include <surflow/flow/flow_system.h>
#include <surflow/flow/reconstruction.h>
#include <surflow/flow/rim_balance.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/solver/degree_transfer.h>

#include "schur_complement.h"
#include "taylor_hood_kernels.h"
#include "taylor_hood_rims.h"

namespace surflow {

namespace {

using namespace taylor_hood;

constexpr unsigned velocity_geometry = needs::frame | needs::better_normal | needs::weingarten;

class TaylorHood : public FlowSystem {
public:
  explicit TaylorHood(const FlowContext &context)
      : FlowSystem(context), model(context.model), material(context.material),
        discretization(context.discretization), k(discretization.degree),
        velocity(vector_element(k)), pressure(scalar_element(k - 1)),
        two_mu(2 * material.viscosity),
        kappa(material.stiffness *
              (1 / context.size() + material.drag() * context.size() + material.speed)) {
    require(k >= 2, "a degree of at least 2 for Taylor-Hood");
    if (context.hints.force_is_mostly_gradient)
      potential =
          context.workspace->exact(force_part, [&] { return force_potential(context, k + 1); });
  }

  Form form(double added_friction) const override {
    Form flow = velocity_form(added_friction);
    flow.trial = flow.test = {velocity, pressure};
    flow.kernel = flow_kernel<true>(context, kappa);
    flow.coefficients.push_back(model.compliance().scaled(two_mu * kappa * kappa));
    const std::vector<NodalField> &base_flow = context.inertia.base_flow;
    if (!base_flow.empty())
      flow.coefficients.push_back(field_coefficient(base_flow[0]));
    flow.rims = rim_terms(context, kappa);
    flow.is_symmetric = context.weights.is_for_papers_form() && base_flow.empty();
    flow.stabilization.push_back(
        {1, 1, -kappa * kappa / (1 + FurtherTerms(context).lag) * context.weights.pressure()});
    return flow;
  }

  std::vector<unsigned> floating_fields() const override { return {1}; }

  /// A constant pressure makes the divergence -p/λ, so that is the load which a solver may drop.
  const PieceMeans &means() const override {
    const auto make = [&] {
      return std::make_shared<PieceMeans>(
          discretization, k - 1, pressure_weight(),
          pieces_with(BoundaryType::traction, discretization, model));
    };
    if (!own_means)
      own_means = pressure_weight().constant() ? context.workspace->exact("means", make) : make();
    return *own_means;
  }

  double second_unit() const override { return two_mu * kappa; }

  /// Block triangular: p = -S⁻¹ r_p, then u = A⁻¹ (r_u - Bᵀ p).
  LinearMap<BlockVector> block_preconditioner() const override {
    // A little friction keeps rigid motions out of the kernel.
    const double added_friction =
        material.resistance +
        std::max(0.0, 0.1 * material.softest / std::pow(context.size(), 2) - material.drag());
    const LinearMap<Vector> velocity_inverse =
        shifted_inverse(*context.workspace, "velocity", discretization, material.drag(),
                        {1 + material.speed * discretization.mesh_size()}, [&] {
                          return (material.rate > 0 ? damped_inverse : multigrid_cycle)(
                              discretization, velocity_form(added_friction), context.precision);
                        });
    const LinearMap<Vector> &add_gradient = context.workspace->exact("gradient", [&] {
      return added_product(discretization, gradient_form(pressure, 1 / context.size()),
                           {k, Rule::preconditioner}, context.precision);
    });

    return [velocity_inverse, &add_gradient, pressure_inverse = schur_inverse(context),
            kappa = kappa, size = context.size()](BlockVector &out, const BlockVector &in) {
      pressure_inverse(out.block(1), in.block(1));
      out.block(1) *= size / kappa;
      out.block(0) = in.block(0);
      add_gradient(out.block(0), out.block(1));
      out.block(1) /= -size * kappa;
      velocity_inverse(out.block(0), out.block(0));
    };
  }

  double load_factor() const override { return 1 / two_mu; }

  std::vector<double> equation_factors() const override { return {load_factor(), kappa}; }

  /// ∫ f · v / 2μ
  BlockVector load(const Coefficient &force) const override {
    if (force.is_zero())
      return zero();
    const Kernel kernel = pointwise<0, 3>([](const auto &point, const auto *, auto *v) {
      terms::source(point.vector_coefficient(0), v);
    });
    Form source{{}, {velocity}, 0, kernel, {force.scaled(load_factor())}};
    source.uses_gradients = false;
    return first_field_load(source, k);
  }

  /// ∫ ((f - ∇φ_h) · v - S : ∇v) / 2μ with the inertia, and -κ ∫ (g - T/λ) q
  BlockVector right_hand_side() const override {
    BlockVector rhs = load(model.force);
    if (model.stress)
      rhs.block(0) += context.load(stress_form(*model.stress), k).block(0);
    if (potential) {
      const Form gradient = gradient_form(scalar_element(k + 1), -1 / two_mu);
      rhs.block(0) += context.load(gradient, k, potential->vector()).block(0);
    }
    if (!context.inertia.base_flow.empty())
      add_inertial_load(inertial_form(), 1, rhs);
    if (model.divergence)
      rhs.block(1) += source_load(model.divergence->scaled(-kappa));
    if (model.is_driven_at_rims() || (model.stress && !model.boundaries.empty()))
      rhs += rim_load(discretization, {velocity, pressure}, rim_load_terms(context, kappa));
    if (model.tension && model.dilational_viscosity) {
      // Without a free rim a uniform tension moves nothing, but its rounding would.
      const double mean = model.has_free_rim() ? 0 : mean_value(discretization, *model.tension);
      const auto source = [kappa = kappa, mean](const Pack *values) {
        return kappa * (values[0] - mean) * values[1];
      };
      // By the matrix's rule, so that little pressure is left of a tension in a soft film.
      const Form load =
          source_form(k - 1, Coefficient::combined({*model.tension, model.compliance()}, source));
      Operator<>(discretization, load, {k, Rule::system}).vmult_add(rhs.block(1), {});
    }
    return rhs;
  }

  std::optional<Form> load_form(Drive drive) const override {
    const Kernel of_force =
        pointwise<3, 4>([c = 1 / two_mu](const auto &point, const auto *f, auto *v) {
          const auto force = terms::value_of(f);
          const auto &normal = point.better_normal();
          terms::source(point.pack(c) * (force - dot(force, normal) * normal), v);
        });
    const Kernel of_tension = pointwise<1, 4>([](const auto &point, const auto *tension, auto *v) {
      terms::mass(point.coefficient(0), *tension, v[3]);
    });
    return drive == Drive::force
               ? Form{{velocity}, {velocity, pressure}, needs::better_normal, of_force}
               : Form{{scalar_element(k)},
                      {velocity, pressure},
                      0,
                      of_tension,
                      {model.compliance().scaled(kappa)}};
  }

  void guess(BlockVector &solution, const Flow &lower) const override {
    solution.block(0) = embedded(lower.velocity, discretization.space(velocity));
    // Beside a potential or a tension, little of that pressure may be the system's.
    if (!potential && !model.tension)
      solution.block(1).equ(1 / second_unit(),
                            embedded(lower.pressure, discretization.space(pressure)));
  }

  Flow flow(BlockVector &&solution) const override {
    solution.block(1) *= second_unit();
    std::optional<NodalField> tension;
    if (model.tension)
      tension.emplace(discretization.space(pressure),
                      projected_tension(context, k - 1, pressure_weight()));
    Flow result{{discretization.space(velocity), std::move(solution.block(0))},
                whole_pressure(std::move(solution.block(1)), tension)};
    result.tension = tension;
    const double h = discretization.mesh_size();
    result.weights["penalty"] = two_mu * context.weights.penalty(h);
    if (discretization.is_unfitted()) {
      result.weights["velocity_stabilization"] = two_mu * context.weights.velocity()(h);
      result.weights["pressure_stabilization"] = context.weights.pressure()(h) / two_mu;
    }
    return result;
  }

private:
  /// The weight of s beside a mass matrix.
  static CellWeight mass_stabilization() {
    return [](double h) { return h; };
  }

  /// The equation of continuity is divided by 1 + lag.
  Form inertial_form() const {
    Form form{
        {velocity, velocity}, {velocity}, needs::frame, inertial_load_kernel<false>(context, 0)};
    if (const double lag = FurtherTerms(context).lag; lag > 0)
      form = {form.trial,
              {velocity, pressure},
              velocity_geometry,
              inertial_load_kernel<true>(context, -kappa * lag / (1 + lag) / context.inertia.rate)};
    form.stabilization = {{0, 1, -material.density * mass_stabilization()}};
    return form;
  }

  /// 1/λ if that varies.
  Coefficient pressure_weight() const {
    const Coefficient compliance = model.compliance();
    return model.dilational_viscosity && !model.dilational_viscosity->constant() ? compliance : 1;
  }

  Vector source_load(const Coefficient &source) const {
    return context.load(source_form(k - 1, source), k).block(0);
  }

  Form stress_form(const Coefficient &stress) const {
    const Kernel kernel = pointwise<0, 3>([](const auto &point, const auto *, auto *v) {
      terms::any_stress(terms::in_frame(point, 0), point, v);
    });
    return {{}, {velocity}, velocity_geometry, kernel, {stress.scaled(-load_factor())}};
  }

  /// c ∫ ∇p · v
  Form gradient_form(const Element &scalar, double c) const {
    const Kernel kernel = pointwise<1, 3>([c](const auto &point, const auto *p, auto *v) {
      terms::pressure_gradient(point.pack(c), point, *p, v);
    });
    Form form{{scalar}, {velocity}, needs::frame, kernel};
    form.rims = rim_pressure_terms(model, c);
    return form;
  }

  NodalField whole_pressure(Vector &&of_system, const std::optional<NodalField> &tension) const {
    const Space &space = discretization.space(pressure);
    if (tension) {
      of_system += tension->free_unknowns();
      means().remove_mean(of_system);
    }
    // The film cannot grow, so ∫ p/λ is ∫ g and what flows in.
    if (const std::optional<Coefficient> &lambda = model.dilational_viscosity;
        lambda && (model.divergence || model.is_driven_at_rims())) {
      Vector gain = rim_load(discretization, {pressure}, rim_inflow_terms(model)).block(0);
      if (model.divergence)
        gain += source_load(*model.divergence);
      means().add_constants(lambda->constant().value_or(1), means().densities(gain), of_system);
    }
    if (!potential)
      return {space, std::move(of_system)};
    Vector sum = potential->space().make_vector();
    sum.copy_locally_owned_data_from(potential->vector());
    DegreeTransfer<double>(space, potential->space()).prolongate_and_add(sum, of_system);
    return {potential->space(), std::move(sum)};
  }

  Form velocity_form(double added_friction) const {
    Form form{{velocity}, {velocity}, velocity_geometry, flow_kernel<false>(context, kappa)};
    form.coefficients = {model.viscosity.scaled(2 / two_mu),
                         model.friction.scaled(1 / two_mu, added_friction)};
    form.stabilization = {
        {0, 0, context.weights.velocity() + material.rate * mass_stabilization()}};
    form.is_symmetric = true;
    form.rims = velocity_rim_terms(context);
    return form;
  }

  const Model &model;
  const Material &material;
  const Discretization &discretization;
  unsigned k;
  Element velocity;
  Element pressure;
  double two_mu;
  double kappa;
  std::optional<NodalField> potential;
  mutable std::shared_ptr<PieceMeans> own_means;
};

} // namespace

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context) {
  return std::make_unique<TaylorHood>(context);
}

} // namespace surflow
