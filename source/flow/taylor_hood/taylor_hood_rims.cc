// Nitsche's method. Let τ be the viscous stress, g and t the given velocity and traction, and w the
// part of u - g in the directions in which u is given. Along a rim, the form gains
//
//     momentum:     r · v - w · τ(v) ν,  with the reaction r = β w - (τ(u) + S) ν in those
//     directions,
//                   -(t + p ν) · v in the others,
//     continuity:   q w · ν.
//
// The directions are those of the exact rim. With those of Γ_h, a flow that slips along a curved
// rim would seem to cross it by O(h^k), and the penalty would turn that into a drag.

#include "taylor_hood_rims.h"

#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/flow/rim_loads.h>
#include <surflow/formulation/terms.h>

namespace surflow::taylor_hood {
namespace {

/// The terms of one condition, divided by 2μ like the momentum equation.
class RimCondition {
public:
  RimCondition(const FlowContext &context, const Boundary &boundary)
      : holds{boundary.holds_across(), boundary.holds_along()},
        of_trace(context.model.dilational_viscosity ? -0.5 : 0),
        penalty(4 * std::pow(context.discretization.degree + 1, 2)),
        density(context.material.density), as_in_paper(context.weights.is_for_papers_form()) {}

  /// μ over its mean, g, t/2μ, and the model's stress S/2μ
  static std::vector<Coefficient> coefficients(const FlowContext &context,
                                               const Boundary &boundary) {
    const double mu = context.material.viscosity;
    std::vector<Coefficient> all{context.model.viscosity.scaled(1 / mu), boundary.velocity,
                                 boundary.traction.scaled(1 / (2 * mu))};
    if (const std::optional<Coefficient> &stress = context.model.stress)
      all.push_back(stress->scaled(1 / (2 * mu)));
    else
      all.insert(all.end(), 9, 0);
    return all;
  }
  enum { viscous, velocity, traction = velocity + 3, given_stress = traction + 3 };

  /// w. The data count for a share of 0 in the matrix.
  template <class Point, class Jet>
  auto gap(const Point &point, const Jet *u, double share) const {
    return held(point.rim_frame().project(terms::value_of(u) -
                                          point.pack(share) * point.vector_coefficient(velocity)));
  }

  /// -(τ + S) ν, as far as it is unknown by the reaction and else by the traction
  template <class Point, class Jet>
  auto push(const Point &point, const Jet *u, double share) const {
    const auto mu = point.coefficient(viscous);
    const auto d1 = point.frame().project(terms::derivative_of(u, 0));
    const auto d2 = point.frame().project(terms::derivative_of(u, 1));
    // What flows in brings the given momentum along.
    const auto inflow = -dot(point.vector_coefficient(velocity), point.rim_frame().tangent[0]);
    const auto beta = point.pack(penalty) * mu / point.group.cell_size +
                      point.pack(density) * pack_max(inflow, point.pack(0));
    const auto w = gap(point, u, share);
    const auto pull = terms::in_frame(point, given_stress)[0];
    const auto t =
        point.rim_frame().project(point.pack(share) * point.vector_coefficient(traction));
    return point.rim_frame().embed(
        {holds[0] ? beta * w[0] - point.pack(share) * pull[0] -
                        mu * (d1[0] + point.pack(of_trace) * (d1[0] + d2[1]))
                  : -t[0],
         holds[1] ? beta * w[1] - point.pack(share) * pull[1] - mu * (d1[1] + d2[0]) / 2 : -t[1]});
  }

  template <class Point, class Jet>
  void add_viscous(const Point &point, const Jet *u, double share, Jet *v) const {
    terms::source(push(point, u, share), v);
    const auto [across, along] = gap(point, u, share);
    const auto mu = point.coefficient(viscous);
    const auto isotropic = point.pack(of_trace) * across;
    terms::flat_stress({-mu * (across + isotropic), -mu * along / 2, -mu * isotropic},
                       point.frame(), v);
  }

  template <class Point, class Jet>
  void add_pressure(const Point &point, const Jet *u, double share, double kappa, Jet *v) const {
    if (!holds[0])
      terms::rim_pressure(point.pack(kappa), point, u[3], v);
    // The paper's u · ∇q holds q u · ν on every rim.
    const auto crossing =
        dot(terms::value_of(u), (holds[0] ? point.rim_frame() : point.frame()).tangent[0]);
    terms::source(point.pack(kappa) *
                      (gap(point, u, share)[0] - (as_in_paper ? crossing : point.pack(0))),
                  v[3]);
  }

  const std::array<bool, 2> holds;

private:
  template <class Tangent>
  Tangent held(Tangent parts) const {
    for (unsigned a = 0; a < 2; ++a)
      parts[a] = holds[a] ? parts[a] : Tangent{}[a];
    return parts;
  }

  double of_trace;
  /// β h/μ. The strain on an edge is at most (k + 1)²/h times that in its cell, in the squares of
  /// their norms, and a cell may have two such edges.
  double penalty;
  double density;
  bool as_in_paper;
};

template <class MakeKernel>
std::vector<Form::RimTerm> on_each_rim(const FlowContext &context, const MakeKernel &make_kernel) {
  std::vector<Form::RimTerm> all;
  for (const Boundary &boundary : context.model.boundaries)
    all.push_back({static_cast<unsigned>(all.size()), make_kernel(RimCondition(context, boundary)),
                   RimCondition::coefficients(context, boundary)});
  return all;
}

} // namespace

std::vector<Form::RimTerm> rim_terms(const FlowContext &context, double kappa) {
  return on_each_rim(context, [kappa](const RimCondition &condition) {
    return pointwise<4, 4>([=](const auto &point, const auto *u, auto *v) {
      condition.add_viscous(point, u, 0, v);
      condition.add_pressure(point, u, 0, kappa, v);
    });
  });
}

std::vector<Form::RimTerm> velocity_rim_terms(const FlowContext &context) {
  return on_each_rim(context, [](const RimCondition &condition) {
    return pointwise<3, 3>(
        [=](const auto &point, const auto *u, auto *v) { condition.add_viscous(point, u, 0, v); });
  });
}

// A load is what the terms give at rest, with the other sign.
std::vector<Form::RimTerm> rim_load_terms(const FlowContext &context, double kappa) {
  return on_each_rim(context, [kappa](const RimCondition &condition) {
    return pointwise<0, 4>([=](const auto &point, const auto *, auto *v) {
      const std::array<std::decay_t<decltype(*v)>, 4> rest{};
      condition.add_viscous(point, rest.data(), -1, v);
      condition.add_pressure(point, rest.data(), -1, kappa, v);
    });
  });
}

std::vector<Form::RimTerm> rim_pressure_terms(const Model &model, double c) {
  std::vector<Form::RimTerm> all;
  for (unsigned rim = 0; rim < model.boundaries.size(); ++rim)
    if (!model.boundaries[rim].holds_across())
      all.push_back({rim, pointwise<1, 3>([c](const auto &point, const auto *p, auto *v) {
                       terms::rim_pressure(point.pack(c), point, *p, v);
                     })});
  return all;
}

std::vector<Form::RimTerm> rim_inflow_terms(const Model &model) {
  const Kernel kernel = pointwise<0, 1>([](const auto &point, const auto *, auto *q) {
    terms::source(-dot(point.vector_coefficient(0), point.rim_frame().tangent[0]), *q);
  });
  std::vector<Form::RimTerm> all;
  for (unsigned rim = 0; rim < model.boundaries.size(); ++rim)
    if (model.boundaries[rim].holds_across())
      all.push_back({rim, kernel, {model.boundaries[rim].velocity}});
  return all;
}

} // namespace surflow::taylor_hood

namespace surflow {

std::vector<RimLoad> rim_loads(const FlowContext &context, const Flow &flow) {
  using taylor_hood::RimCondition;
  const std::vector<Boundary> &boundaries = context.model.boundaries;
  if (boundaries.empty())
    return {};
  std::vector<NodalField> fields{flow.velocity, flow.pressure};
  if (flow.tension)
    fields.push_back(*flow.tension);
  constexpr std::size_t n_numbers = 9;
  std::vector<double> sums(n_numbers * boundaries.size(), 0);
  const auto add = [&](unsigned rim, const PointGroup &group, const Jet *jets) {
    const RimCondition condition(context, boundaries[rim]);
    const auto at_point = [&](const SurfacePoint &point, const Jet *u, Jet *) {
      PointPack f = point.pack(2 * context.material.viscosity) * condition.push(point, u, 1);
      const Pack tension = flow.tension ? jets[4 * group.size() + point.index].value : Pack{};
      if (condition.holds[0])
        f += (u[3].value - tension) * point.frame().tangent[0];
      const PointPack velocity =
          terms::value_of(u) - point.rim_frame().embed(condition.gap(point, u, 1));
      const PointPack &conormal =
          (condition.holds[0] ? point.rim_frame() : point.frame()).tangent[0];
      const PointPack torque = cross(group.position[point.index], f);
      const std::array<Pack, n_numbers> numbers{
          point.pack(1), dot(velocity, conormal), f[0], f[1], f[2], torque[0], torque[1],
          torque[2],     -dot(f, velocity)};
      for (std::size_t i = 0; i < n_numbers; ++i)
        sums[n_numbers * rim + i] += sum_of_lanes(point.weight() * numbers[i]);
    };
    for_each_point<4, 0>(group, {RimCondition::coefficients(context, boundaries[rim]), &group},
                         jets, static_cast<Jet *>(nullptr), at_point);
  };
  visit_rims(context.discretization, fields, add);
  sums = context.discretization.communicator().sum(sums);
  std::vector<RimLoad> loads;
  for (const double *s = sums.data(); loads.size() < boundaries.size(); s += n_numbers)
    loads.push_back({s[0], s[1], {s[2], s[3], s[4]}, {s[5], s[6], s[7]}, s[8]});
  return loads;
}

} // namespace surflow
