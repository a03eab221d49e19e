#include <surflow/analysis/measures.h>
#include <surflow/formulation/terms.h>

namespace surflow {

namespace {

/// ∫ (e - mean e)² on each piece. Sums are taken around a first sample of e, since the mean may
/// be far larger than the deviations.
class PieceVariance {
public:
  explicit PieceVariance(const Mesh &mesh) : mesh(mesh), sums(mesh.n_pieces()) {}

  void add(const PointGroup &group, unsigned q, Pack e) {
    for (unsigned lane = 0; lane < lanes; ++lane) {
      Sums &piece = sums[mesh.piece_of(group.cell[lane])];
      if (piece.area == 0)
        piece.origin = e[lane];
      const double weight = group.weight[q][lane];
      const double deviation = e[lane] - piece.origin;
      piece.area += weight;
      piece.first += weight * deviation;
      piece.second += weight * deviation * deviation;
    }
  }

  /// Collective.
  double total() const {
    std::vector<double> moments;
    for (const Sums &piece : sums)
      moments.insert(moments.end(), {piece.area, piece.area * piece.origin + piece.first});
    moments = mesh.communicator.sum(moments);
    double variance = 0;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const double shift = sums[i].origin - moments[2 * i + 1] / moments[2 * i];
      variance += sums[i].second + shift * (2 * sums[i].first + shift * sums[i].area);
    }
    return std::max(0.0, mesh.communicator.sum(variance));
  }

private:
  struct Sums {
    double origin = 0;
    double area = 0;
    double first = 0;
    double second = 0;
  };

  const Mesh &mesh;
  std::vector<Sums> sums;
};

Pack square(const Tangent &t) {
  return t[0] * t[0] + t[1] * t[1];
}
Pack square(const PointPack &v) {
  return dot(v, v);
}

/// The integrals of squares, from the jets of the three velocity components and the pressure.
class Integrals {
public:
  enum Name {
    area,
    velocity,
    pressure,
    divergence,
    divergence_error,
    normal_velocity,
    velocity_gradient,
    pressure_gradient,
    normal_error,
    force,
    unbalanced_force,
    viscous_stress,
    viscous_gradient,
    force_power,
    viscous_power,
    friction_power,
    tension_power,
    velocity_error,
    velocity_gradient_error,
    pressure_gradient_error,
    n_names
  };

  Integrals(const Mesh &mesh, const Model &model)
      : pressure_error(mesh),
        model(model), coefficients{model.viscosity, model.friction, model.compliance(),
                                   model.tension.value_or(0)} {
    if (model.force.is_zero())
      coefficients.insert(coefficients.end(), 3, 0);
    else
      coefficients.push_back(model.force);
  }

  void add(const PointGroup &group, const Jet *jets) {
    const auto values_of = [&](const std::optional<Coefficient> &function) {
      return function ? function->evaluate(group) : std::vector<Pack>();
    };
    const std::vector<Pack> g = values_of(model.divergence);
    const std::vector<Pack> exact_u = values_of(model.exact_velocity);
    const std::vector<Pack> exact_p = values_of(model.exact_pressure);
    const std::size_t n = group.size();
    for_each_point<4, 0>(
        group, {coefficients, &group}, jets, static_cast<Jet *>(nullptr),
        [&](const SurfacePoint &point, const Jet *u, Jet *) {
          add_norms(point, u, g.empty() ? Pack{} : g[point.index]);
          add_power(point, u, g.empty() ? Pack{} : g[point.index]);
          if (!exact_u.empty())
            add_velocity_error(point, u, exact_u);
          if (!exact_p.empty()) {
            const Tangent slope = point.frame().project(vector_at(exact_p, n, point.index, 1));
            pressure_error.add(group, point.index, u[3].value - exact_p[point.index]);
            sums[pressure_gradient_error] +=
                point.weight() *
                square(Tangent{u[3].gradient[0] - slope[0], u[3].gradient[1] - slope[1]});
          }
        });
  }

  std::array<Pack, n_names> sums{};
  PieceVariance pressure_error;

private:
  enum { viscosity, friction, compliance, tension, applied_force };

  void add_norms(const SurfacePoint &point, const Jet *u, Pack g) {
    const Pack w = point.weight();
    const Tangent d1 = point.frame().project(terms::derivative_of(u, 0));
    const Tangent d2 = point.frame().project(terms::derivative_of(u, 1));
    const Pack excess = d1[0] + d2[1] - g;
    const Pack normal_part = dot(terms::value_of(u), point.better_normal());
    sums[area] += w;
    sums[velocity] += w * square(terms::value_of(u));
    sums[pressure] += w * u[3].value * u[3].value;
    sums[divergence] += w * excess * excess;
    const Pack error = excess + point.coefficient(compliance) * u[3].value;
    sums[divergence_error] += w * error * error;
    sums[normal_velocity] += w * normal_part * normal_part;
    const Pack gradient = w * (square(d1) + square(d2));
    sums[velocity_gradient] += gradient;
    sums[viscous_gradient] +=
        point.coefficient(viscosity) * point.coefficient(viscosity) * gradient;
    sums[pressure_gradient] += w * square(u[3].gradient);
    sums[normal_error] += w * square(point.frame().project(point.better_normal()));
  }

  /// f · u, -T div u, α |P_h u|², and 2μ |E(u)|² or else 2μ |E(u) - ½ div u P|² + p²/λ
  void add_power(const SurfacePoint &point, const Jet *u, Pack g) {
    const Pack w = point.weight();
    const Pack two_mu = 2 * point.coefficient(viscosity);
    const PointPack f = point.vector_coefficient(applied_force);
    const Pack trace = terms::divergence_of(point.frame(), u);
    const Pack dissipation = two_mu * (terms::squared_strain_of(point.frame(), u) -
                                       (model.dilational_viscosity ? trace * trace / 2 : Pack{}));
    // This divergence has no error in proportion to the shear.
    const Pack dilation = -point.coefficient(compliance) * u[3].value;
    sums[tension_power] -= w * point.coefficient(tension) * (g + dilation);
    sums[viscous_power] -= w * u[3].value * dilation;
    sums[force] += w * square(f);
    sums[unbalanced_force] += w * square(f - point.frame().embed(u[3].gradient));
    sums[viscous_stress] += w * two_mu * dissipation;
    sums[force_power] += w * dot(f, terms::value_of(u));
    sums[viscous_power] += w * dissipation;
    sums[friction_power] +=
        w * point.coefficient(friction) * square(point.frame().project(terms::value_of(u)));
  }

  /// |u_h - u|² and |P_h ∇(u_h - u) P_h|²
  void add_velocity_error(const SurfacePoint &point, const Jet *u, const std::vector<Pack> &exact) {
    const auto exact_vector = [&](std::size_t first) {
      return vector_at(exact, point.group.size(), point.index, first);
    };
    sums[velocity_error] += point.weight() * square(terms::value_of(u) - exact_vector(0));
    for (unsigned a = 0; a < 2; ++a) {
      const PointPack &t = point.frame().tangent[a];
      const PointPack slope =
          t[0] * exact_vector(3) + t[1] * exact_vector(6) + t[2] * exact_vector(9);
      sums[velocity_gradient_error] +=
          point.weight() * square(point.frame().project(terms::derivative_of(u, a) - slope));
    }
  }

  const Model &model;
  std::vector<Coefficient> coefficients;
};

/// Gives a term's power f · u - T div u - S : ∇u a name of its own, and takes it out of the others.
void book_power(const Discretization &discretization, const Model &model, const Model::Share &share,
                const Flow &flow, std::map<std::string, double> &power) {
  enum { tension, divergence, compliance, force, stress = force + 3 };
  const std::vector<Coefficient> coefficients{share.tension, model.divergence.value_or(0),
                                              model.compliance(), share.force, share.stress};
  std::vector<double> sums(3, 0);
  const auto add = [&](const SurfacePoint &point, const Jet *u, Jet *) {
    const auto [first, second] = terms::in_frame(point, stress);
    const Pack dilation =
        point.coefficient(divergence) - point.coefficient(compliance) * u[3].value;
    sums[0] +=
        sum_of_lanes(point.weight() * dot(point.vector_coefficient(force), terms::value_of(u)));
    sums[1] -= sum_of_lanes(point.weight() * point.coefficient(tension) * dilation);
    sums[2] -= sum_of_lanes(point.weight() *
                            (dot(point.frame().embed(first), terms::derivative_of(u, 0)) +
                             dot(point.frame().embed(second), terms::derivative_of(u, 1))));
  };
  visit_points(
      discretization, std::max(discretization.degree, 2U), needs::position | needs::frame,
      {flow.velocity, flow.pressure}, [&](const PointGroup &group, const Jet *jets) {
        for_each_point<4, 0>(group, {coefficients, &group}, jets, static_cast<Jet *>(nullptr), add);
      });
  sums = discretization.communicator().sum(sums);
  power["force"] -= sums[0];
  power["tension"] -= sums[1];
  power[share.term->field_name()] = sums[0] + sums[1] + sums[2];
}

double gradient_norm(const Discretization &discretization, const NodalField &field) {
  Pack sum{};
  visit_points(discretization, Rule{field.space().degree, Rule::system}, 0, {field},
               [&](const PointGroup &group, const Jet *jets) {
                 for (unsigned q = 0; q < group.size(); ++q)
                   sum += group.weight[q] * square(jets[q].gradient);
               });
  return std::sqrt(discretization.communicator().sum(sum_of_lanes(sum)));
}

/// The L² norm of a species, and its errors in L² and in the gradient.
void measure_species(const Discretization &discretization, const Species &species,
                     const NodalField &field, Measures &measures) {
  const std::optional<Coefficient> &exact = species.exact_value;
  std::vector<double> squares(3, 0);
  const auto add = [&](const PointGroup &group, const Jet *c) {
    const std::vector<Pack> values = exact ? exact->evaluate(group) : std::vector<Pack>();
    std::array<Pack, 3> sums{};
    for (unsigned q = 0; q < group.size(); ++q) {
      sums[0] += group.weight[q] * c[q].value * c[q].value;
      if (!exact)
        continue;
      const Tangent slope = group.frame[q].project(vector_at(values, group.size(), q, 1));
      sums[1] += group.weight[q] * (c[q].value - values[q]) * (c[q].value - values[q]);
      sums[2] += group.weight[q] *
                 square(Tangent{c[q].gradient[0] - slope[0], c[q].gradient[1] - slope[1]});
    }
    for (unsigned i = 0; i < 3; ++i)
      squares[i] += sum_of_lanes(sums[i]);
  };
  visit_points(discretization, Rule{field.space().degree, exact ? Rule::single_pass : Rule::system},
               exact ? needs::frame | exact->geometry() : 0, {field}, add);
  squares = discretization.communicator().sum(squares);
  measures.norms[species.name + "_l2"] = std::sqrt(squares[0]);
  if (exact) {
    measures.errors[species.name + "_l2"] = std::sqrt(squares[1]);
    measures.errors[species.name + "_h1"] = std::sqrt(squares[2]);
  }
}

} // namespace

Measures measure(const Discretization &discretization, const Model &model, const Flow &flow) {
  const Communicator &communicator = discretization.communicator();
  const unsigned needed = needs::position | needs::frame | needs::better_normal;

  Integrals integrals(discretization.mesh(), model);
  visit_points(discretization, std::max(discretization.degree, 2U), needed,
               {flow.velocity, flow.pressure},
               [&](const PointGroup &group, const Jet *jets) { integrals.add(group, jets); });

  std::vector<double> sums(Integrals::n_names);
  std::transform(integrals.sums.begin(), integrals.sums.end(), sums.begin(), sum_of_lanes<Pack>);
  sums = communicator.sum(sums);
  const auto root = [&](Integrals::Name name) { return std::sqrt(std::abs(sums[name])); };

  Measures measures;
  measures.area = sums[Integrals::area];
  measures.norms = {{"velocity_l2", root(Integrals::velocity)},
                    {"pressure_l2", root(Integrals::pressure)},
                    {"divergence_l2", root(Integrals::divergence)},
                    {"normal_velocity_l2", root(Integrals::normal_velocity)}};
  measures.power = {{"force", sums[Integrals::force_power]},
                    {"viscous", sums[Integrals::viscous_power]},
                    {"friction", sums[Integrals::friction_power]}};
  if (model.tension)
    measures.power["tension"] = sums[Integrals::tension_power];
  for (const Model::Share &share : model.shares)
    book_power(discretization, model, share, flow, measures.power);
  if (!model.shares.empty() && model.entry(term::tension) == nullptr)
    measures.power.erase("tension");
  measures.divergence_error = root(Integrals::divergence_error);
  measures.force = root(Integrals::force);
  measures.unbalanced_force = root(Integrals::unbalanced_force);
  measures.viscous_stress = root(Integrals::viscous_stress);
  const double viscosity = mean_value(discretization, model.viscosity);
  const double friction = mean_value(discretization, model.friction);
  const double size = discretization.surface.size();
  measures.active_stress =
      model.stress ? std::sqrt(squared_norm(discretization, *model.stress)) : 0;
  measures.unbalanced_speed =
      (measures.force + measures.active_stress / size) / (friction + 4 * viscosity / (size * size));
  measures.velocity_gradient = root(Integrals::velocity_gradient);
  measures.viscous_gradient = root(Integrals::viscous_gradient);
  measures.friction_stress = friction * root(Integrals::velocity) * size;
  measures.inertial_stress = model.density * sums[Integrals::velocity] / root(Integrals::area);
  measures.pressure_gradient = root(Integrals::pressure_gradient);
  measures.normal_error = root(Integrals::normal_error) / root(Integrals::area);
  if (model.exact_velocity) {
    measures.errors["velocity_l2"] = root(Integrals::velocity_error);
    measures.errors["velocity_h1"] = root(Integrals::velocity_gradient_error);
  }
  if (model.exact_pressure) {
    measures.errors["pressure_l2"] = std::sqrt(integrals.pressure_error.total());
    measures.errors["pressure_h1"] = root(Integrals::pressure_gradient_error);
  }
  if (flow.harmonic_part)
    measures.norms["harmonic_l2"] = gradient_norm(discretization, *flow.harmonic_part);
  for (std::size_t i = 0; i < flow.species.size(); ++i)
    measure_species(discretization, model.species[i], flow.species[i], measures);
  return measures;
}

} // namespace surflow
