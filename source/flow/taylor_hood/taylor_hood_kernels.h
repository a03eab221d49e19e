#pragma once

// What Taylor-Hood's forms do at a quadrature point. The momentum equation is divided by 2μ.

#include <surflow/flow/flow_context.h>
#include <surflow/formulation/terms.h>

namespace surflow::taylor_hood {

/// The forms' coefficients: μ over its mean, γ, κ² 2μ/λ, and the jets of the base flow w.
enum { viscous, friction, compliance, base_flow };

/// The terms that a plain, incompressible Stokes flow lacks.
struct FurtherTerms {
  explicit FurtherTerms(const FlowContext &context)
      : lacks_trace(context.model.dilational_viscosity.has_value()),
        has_base_flow(!context.inertia.base_flow.empty()), rate(context.material.rate),
        density(context.material.density), skew(context.model.keeps_area() ? 0.5 : 0),
        divergence_per_size(context.model.keeps_area() ? context.weights.divergence_per_size() : 0),
        lag(context.model.keeps_area() && context.discretization.is_unfitted()
                ? context.weights.continuity_lag()
                : 0) {}

  bool empty() const { return !lacks_trace && !has_base_flow && rate == 0; }

  /// Whether shear viscosity acts on the trace-free part of the strain alone.
  bool lacks_trace;
  bool has_base_flow;
  double rate;
  double density;
  /// These serve a flow without divergence only.
  double skew;
  double divergence_per_size;
  double lag;
};

template <class Number>
void continuity(bool as_in_paper, PackOf<Number> c, const SurfacePointOf<Number> &point,
                const JetOf<Number> *u, JetOf<Number> &q) {
  if (as_in_paper)
    terms::continuity(c, point, u, q);
  else
    terms::continuity_of_strain(c, point, u, q);
}

/// ∇_w u + ∇_u w, times ρ/2μ
template <class Point, class Jet>
void linearised_convection(const FurtherTerms &further, const Point &point, const Jet *u, Jet *v) {
  const std::array<Jet, 3> w{point.jet_coefficient(base_flow), point.jet_coefficient(base_flow + 3),
                             point.jet_coefficient(base_flow + 6)};
  const auto density = point.pack(further.density);
  terms::convection(density, point.pack(further.skew), point.frame(), w.data(), u, v);
  terms::convection(density, point.pack(further.skew), point.frame(), u, w.data(), v);
}

/// E_T(u):E_T(v) + γ P_h u·P_h v + η (u·ñ_h)(v·ñ_h), and with a pressure κ (v·∇p - q tr E_T(u)).
/// Unless it is plain, there are the further terms too. Those that are not symmetric come with the
/// pressure.
///
/// The paper has n_h in E_T, and u·∇q for the last term. A fast rigid rotation then has a strain
/// and a divergence of order h^k, which swamp the true ones on necks and tubes. Ours are of order
/// h^(k+1).
template <bool with_pressure, bool is_plain>
Kernel flow_kernel(const Weights &weights, const FurtherTerms &further, double kappa) {
  constexpr unsigned n = with_pressure ? 4 : 3;
  const auto on_group = [=](const auto &group, const auto &coefficients, const auto *trial,
                            auto *test) __attribute__((flatten)) {
    using Number = std::decay_t<decltype(group.cell_size[0])>;
    const auto eta = weights.penalty_on<Number>(group.cell_size);
    const bool as_in_paper = weights.is_for_papers_form();
    const auto at_point = [&](const auto &point, const auto *u, auto *v) {
      const auto normal = as_in_paper ? point.frame().normal() : point.better_normal();
      const auto mu = point.coefficient(viscous);
      if constexpr (is_plain) {
        terms::strain(mu, normal, point, u, v);
      } else {
        const auto of_trace = further.lacks_trace
                                  ? -mu / 2
                                  : point.pack(further.divergence_per_size) * group.cell_size;
        terms::strain_with_trace(mu, of_trace, normal, point, u, v);
        terms::source(point.pack(further.rate) * terms::value_of(u), v);
      }
      terms::friction(point.coefficient(friction), point, u, v);
      terms::tangential_penalty(eta(mu, point.coefficient(friction)), point, u, v);
      if constexpr (with_pressure) {
        terms::pressure_gradient(point.pack(kappa), point, u[3], v);
        continuity(as_in_paper, point.pack(kappa), point, u, v[3]);
      }
      if constexpr (with_pressure && !is_plain) {
        terms::mass(-point.coefficient(compliance), u[3], v[3]);
        if (further.has_base_flow)
          linearised_convection(further, point, u, v);
      }
    };
    for_each_point<n, n>(group, coefficients, trial, test, at_point);
  };
  return {n, n, on_group};
}

template <bool with_pressure>
Kernel flow_kernel(const FlowContext &context, double kappa) {
  const FurtherTerms further(context);
  return further.empty() ? flow_kernel<with_pressure, true>(context.weights, further, kappa)
                         : flow_kernel<with_pressure, false>(context.weights, further, kappa);
}

/// (∇_w w - past) · v times ρ/2μ, with the base flow and the past as its trial fields. With a
/// pressure, also `of_past` times the past's term in the equation of continuity.
template <bool with_pressure>
Kernel inertial_load_kernel(const FlowContext &context, double of_past) {
  return pointwise < 6,
         with_pressure
             ? 4
             : 3 > ([further = FurtherTerms(context),
                     as_in_paper = context.weights.is_for_papers_form(),
                     of_past](const auto &point, const auto *w, auto *v) {
                 const auto density = point.pack(further.density);
                 terms::convection(density, point.pack(further.skew), point.frame(), w, w, v);
                 terms::source(-density * terms::value_of(w + 3), v);
                 if constexpr (with_pressure)
                   continuity(as_in_paper, point.pack(of_past), point, w + 3, v[3]);
               });
}

} // namespace surflow::taylor_hood
