// After Cahouet and Chabard, the inverse is the sum of those that viscosity and friction would give
// alone. On a wave of number k, with the viscosity m that resists its divergence, the complement is
// 1/λ + k²/(m k² + α). With θ = λ/(λ + m), the inverse of that is
//
//     1/(1/m + 1/λ)  +  α θ²/(k² + α/(λ + m)).
//
// The first is the inverse of a mass matrix, and the second that of a shifted Laplacian.

#include "schur_complement.h"

#include <surflow/formulation/scalar_forms.h>

#include "taylor_hood_kernels.h"

namespace surflow::taylor_hood {

namespace {

/// m, over the mean 2μ
Coefficient resistance_to_divergence(const FlowContext &context) {
  const FurtherTerms further(context);
  Coefficient shear =
      context.model.viscosity.scaled((further.lacks_trace ? 0.5 : 1) / context.material.viscosity);
  if (further.divergence_per_size == 0)
    return shear;
  const auto of_convection = [per_size = further.divergence_per_size](const PointGroup &group) {
    return std::vector<Pack>(group.size(), per_size * group.cell_size);
  };
  return Coefficient::combined({shear, {1, 0, of_convection, {}}},
                               [](const Pack *parts) { return parts[0] + parts[1]; });
}

Coefficient relative_compliance(const FlowContext &context) {
  return context.model.compliance().scaled(2 * context.material.viscosity);
}

CellWeight pressure_stabilization(const FlowContext &context) {
  return 1 / (1 + FurtherTerms(context).lag) * context.weights.pressure();
}

LinearMap<Vector> viscous_part(const FlowContext &context) {
  const Coefficient softness =
      Coefficient::combined({resistance_to_divergence(context), relative_compliance(context)},
                            [](const Pack *values) { return 1 / values[0] + values[1]; });
  return chebyshev_inverse(
      context.discretization,
      mass_form(context.discretization.degree - 1, context.weights.pressure(), softness),
      context.precision);
}

/// Between two walls a distance w apart, viscosity resists a flow as the friction 12μ/w² would.
double drag_of_walls(const FlowContext &context) {
  const Surface &surface = context.discretization.surface;
  double length = 0;
  for (std::size_t rim = 0; rim < context.model.boundaries.size(); ++rim)
    length += context.model.boundaries[rim].holds_along() ? surface.rims.named[rim].length : 0;
  return 6 * std::pow(length / (2 * surface.area()), 2);
}

/// Without the factor α θ² of their means.
LinearMap<Vector> frictional_part(const FlowContext &context) {
  const Material &material = context.material;
  const double walls = drag_of_walls(context);
  const double drag = material.drag() + walls;
  const double unit = 1 / std::pow(context.size(), 2);
  const double theta = material.stiffness;
  const std::vector<Coefficient> parts{
      resistance_to_divergence(context), relative_compliance(context),
      context.model.friction.scaled(1 / (2 * material.viscosity),
                                    material.resistance + material.rate + walls)};
  const auto gain = [theta](const Pack *values) {
    const Pack ratio = theta * (1 + values[0] * values[1]);
    return ratio * ratio;
  };
  const auto diffusivity = [=](const Pack *values) {
    // Where there is no friction, this part has nothing to add.
    return gain(values) * drag / pack_max(values[2], pack_min(broadcast(drag), unit * values[0]));
  };
  const auto shift = [=](const Pack *values) {
    return 0.1 * unit + gain(values) * drag * values[1] / (1 + values[0] * values[1]);
  };
  const CellWeight rho =
      [drag, theta, of_system = pressure_stabilization(context)](double h, CellWeight::Cell cell) {
        return std::max(1 / h, drag * theta * theta * of_system(h, cell));
      };
  const unsigned k = context.discretization.degree;
  Form form = laplace_form(k - 1, Coefficient::combined(parts, shift), rho,
                           Coefficient::combined(parts, diffusivity));
  // A given traction holds the pressure.
  const Kernel hold = pointwise<1, 1>([k](const auto &point, const auto *p, auto *q) {
    terms::mass(point.pack(k * k) * point.coefficient(0) / point.group.cell_size, *p, *q);
  });
  for (unsigned rim = 0; rim < context.model.boundaries.size(); ++rim)
    if (!context.model.boundaries[rim].holds_across())
      form.rims.push_back({rim, hold, {form.coefficients[0]}});
  return multigrid_cycle(context.discretization, form, context.precision);
}

} // namespace

LinearMap<Vector> schur_inverse(const FlowContext &context) {
  const Material &material = context.material;
  const double h = context.discretization.mesh_size();
  const double area = std::pow(context.size(), 2);
  LinearMap<Vector> mass_inverse =
      context.workspace
          ->approximate("pressure mass", {1 + material.speed * h, material.stiffness},
                        [&] { return viscous_part(context); })
          .map;
  const double drag = material.drag() + drag_of_walls(context);
  const double factor = drag * material.stiffness * material.stiffness;
  if (drag * material.stiffness * area <= 5 * material.softest)
    return mass_inverse;

  const Workspace::Traits traits{1 + drag * area * (1 - material.stiffness),
                                 context.discretization.is_unfitted()
                                     ? 1 + factor * h * pressure_stabilization(context)(h)
                                     : 1};
  const LinearMap<Vector> laplace_inverse =
      context.workspace
          ->approximate("pressure Laplacian", traits, [&] { return frictional_part(context); })
          .map;
  return [=, darcy = Vector()](Vector &out, const Vector &in) mutable {
    mass_inverse(out, in);
    darcy.reinit(in, true);
    laplace_inverse(darcy, in);
    out.add(factor, darcy);
  };
}

} // namespace surflow::taylor_hood
