#include <surflow/formulation/problem.h>

namespace surflow {

namespace {

// Surface derivatives, extended to the neighbouring level surfaces.

using Field = Vec3<Expression>;

Field normal() {
  return {Expression::normal(0), Expression::normal(1), Expression::normal(2)};
}
Field tangential(const Field &v) {
  return v - dot(v, normal()) * normal();
}
Field gradient(const Expression &f) {
  return {f.derivative(0), f.derivative(1), f.derivative(2)};
}

Expression surface_divergence(const Field &v) {
  Expression sum;
  for (unsigned c = 0; c < 3; ++c)
    sum = sum + tangential(gradient(v[c]))[c];
  return sum;
}

/// P div E(u), with E(u) = sym(P ∇u P)
Field strain_divergence(const Field &u) {
  std::array<Field, 3> rows;
  for (unsigned c = 0; c < 3; ++c)
    rows[c] = tangential(gradient(u[c]));
  std::array<Field, 3> columns;
  for (unsigned c = 0; c < 3; ++c)
    columns[c] = tangential({rows[0][c], rows[1][c], rows[2][c]});
  Field divergence;
  for (unsigned c = 0; c < 3; ++c)
    divergence[c] =
        surface_divergence(0.5 * (columns[c] + Field{columns[0][c], columns[1][c], columns[2][c]}));
  return tangential(divergence);
}

std::optional<Field> given_velocity(const ProblemSettings &settings) {
  if (settings.exact_stream_function)
    return cross(normal(), gradient(*settings.exact_stream_function));
  if (settings.exact_velocity)
    return tangential(*settings.exact_velocity);
  return {};
}

std::string velocity_entry(const ProblemSettings &settings) {
  return settings.exact_stream_function ? "Problem/Exact stream function"
                                        : "Problem/Exact velocity";
}

bool derives_force(const ProblemSettings &settings) {
  return !settings.force &&
         (settings.exact_stream_function || settings.exact_velocity || settings.exact_pressure);
}

SurfaceFunction make_force(const ProblemSettings &settings, const Surface &surface) {
  if (!derives_force(settings)) {
    const Field f = tangential(settings.force.value_or(Field{}));
    return {{f[0], f[1], f[2]}, surface.level_set, "Problem/Force", "The force"};
  }
  const std::optional<Field> given = given_velocity(settings);
  const Field u = given.value_or(Field{});
  const Field f = -2 * settings.viscosity * strain_divergence(u) + settings.friction * u +
                  tangential(gradient(settings.exact_pressure.value_or(0)));
  return {{f[0], f[1], f[2]},
          surface.level_set,
          given ? velocity_entry(settings) : "Problem/Exact pressure",
          "The force that follows from the exact solution"};
}

} // namespace

Problem::Problem(const ProblemSettings &settings, const Surface &surface)
    : viscosity(settings.viscosity), friction(settings.friction),
      force(make_force(settings, surface)) {
  const std::optional<Field> given = given_velocity(settings);
  if (settings.divergence && settings.divergence->constant() != 0.0) {
    divergence.emplace(std::vector{*settings.divergence}, surface.level_set, "Problem/Divergence",
                       "The divergence");
  } else if (derives_force(settings) && settings.exact_velocity) {
    divergence.emplace(std::vector{surface_divergence(*given)}, surface.level_set,
                       velocity_entry(settings), "The divergence of the exact velocity");
    divergence_is_derived = true;
  }

  // A derived force makes zero the exact value of what is not given.
  if (given || derives_force(settings)) {
    const Field u = given.value_or(Field{});
    std::vector<Expression> outputs{u[0], u[1], u[2]};
    for (unsigned axis = 0; axis < 3; ++axis)
      for (unsigned c = 0; c < 3; ++c)
        outputs.push_back(u[c].derivative(axis));
    exact_velocity.emplace(outputs, surface.level_set, velocity_entry(settings),
                           "The exact velocity or its gradient");
  }
  if (settings.exact_pressure || derives_force(settings)) {
    const Expression p = settings.exact_pressure.value_or(0);
    exact_pressure.emplace(std::vector{p, p.derivative(0), p.derivative(1), p.derivative(2)},
                           surface.level_set, "Problem/Exact pressure",
                           "The exact pressure or its gradient");
  }
}

} // namespace surflow
