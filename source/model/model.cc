#include <surflow/model/model.h>
#include <surflow/model/scenario.h>

namespace surflow {

Model Model::on(const Discretization &discretization) const {
  if (!scenario || !scenario->has_integrals)
    return *this;
  Model next = scenario->at({state.time, {}, &discretization});
  next.initial_velocity = initial_velocity;
  return next;
}

Model Model::with_velocity(const NodalField &velocity) const {
  if (!feedback)
    return *this;
  State now = state;
  now.fields.insert_or_assign(variable::velocity, velocity);
  Model next = scenario->at(now);
  // What cannot depend on the flow stays as the caller has made it.
  next.density = density;
  next.initial_velocity = initial_velocity;
  next.exact_velocity = exact_velocity;
  next.exact_pressure = exact_pressure;
  if (!feedback->is_in_viscosity)
    next.viscosity = viscosity;
  for (std::size_t rim = 0; rim < boundaries.size(); ++rim)
    next.boundaries[rim].velocity = boundaries[rim].velocity;
  return next;
}

const Coefficient *Model::entry(const Term &term) const {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry &own) { return own.term == &term; });
  return found == entries.end() ? nullptr : &found->value;
}

Coefficient Model::compliance() const {
  if (!dilational_viscosity)
    return 0;
  return Coefficient::combined({*dilational_viscosity, viscosity}, [](const Pack *values) {
    return 1 / pack_max(values[0], least_dilational_viscosity * values[1]);
  });
}

bool Model::has_free_rim() const {
  return std::any_of(boundaries.begin(), boundaries.end(),
                     [](const Boundary &boundary) { return !boundary.holds_across(); });
}

bool Model::is_driven_at_rims() const {
  return std::any_of(boundaries.begin(), boundaries.end(), [](const Boundary &boundary) {
    return !boundary.velocity.is_zero() || !boundary.traction.is_zero();
  });
}

} // namespace surflow
