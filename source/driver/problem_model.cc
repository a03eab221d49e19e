#include <surflow/driver/problem_model.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/surface_calculus.h>

namespace surflow {

namespace {

using namespace calculus;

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

Coefficient make_force(const ProblemSettings &settings, const Surface &surface) {
  if (!derives_force(settings)) {
    const Field f = tangential(settings.force.value_or(Field{}));
    return formula_coefficient({f[0], f[1], f[2]}, surface, {"Problem/Force", "The force"});
  }
  const std::optional<Field> given = given_velocity(settings);
  const Field u = given.value_or(Field{});
  const Field f = -2 * settings.viscosity * strain_divergence(u) + settings.friction * u +
                  tangential(gradient(settings.exact_pressure.value_or(0)));
  return formula_coefficient({f[0], f[1], f[2]}, surface,
                             {given ? velocity_entry(settings) : "Problem/Exact pressure",
                              "The force that follows from the exact solution"});
}

} // namespace

Model model_of(const ProblemSettings &settings, const Surface &surface) {
  Model model{settings.viscosity, settings.friction, make_force(settings, surface)};
  const std::optional<Field> given = given_velocity(settings);
  if (settings.divergence && settings.divergence->constant() != 0.0) {
    model.divergence = formula_coefficient({*settings.divergence}, surface,
                                           {"Problem/Divergence", "The divergence"});
  } else if (derives_force(settings) && settings.exact_velocity) {
    model.divergence =
        formula_coefficient({surface_divergence(*given)}, surface,
                            {velocity_entry(settings), "The divergence of the exact velocity"});
    model.divergence_is_derived = true;
  }

  // A derived force makes zero the exact value of what is not given.
  if (given || derives_force(settings)) {
    const Field u = given.value_or(Field{});
    std::vector<Expression> outputs{u[0], u[1], u[2]};
    for (unsigned axis = 0; axis < 3; ++axis)
      for (unsigned c = 0; c < 3; ++c)
        outputs.push_back(u[c].derivative(axis));
    model.exact_velocity = formula_coefficient(
        outputs, surface, {velocity_entry(settings), "The exact velocity or its gradient"});
  }
  if (settings.exact_pressure || derives_force(settings)) {
    const Expression p = settings.exact_pressure.value_or(0);
    model.exact_pressure =
        formula_coefficient({p, p.derivative(0), p.derivative(1), p.derivative(2)}, surface,
                            {"Problem/Exact pressure", "The exact pressure or its gradient"});
  }
  return model;
}

} // namespace surflow
