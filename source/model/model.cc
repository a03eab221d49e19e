#include <surflow/model/model.h>

namespace surflow {

std::vector<std::pair<CoefficientEntry, Coefficient>> Model::coefficients() const {
  std::vector<std::pair<CoefficientEntry, Coefficient>> present;
  for_each_coefficient(*this,
                       [&](const CoefficientEntry &entry, std::optional<Coefficient> member) {
                         if (member)
                           present.emplace_back(entry, std::move(*member));
                       });
  return present;
}

Coefficient Model::compliance() const {
  if (!dilational_viscosity)
    return 0;
  // The flow cannot tell so small a λ from zero.
  return Coefficient::combined({*dilational_viscosity, viscosity}, [](const Pack *values) {
    return 1 / pack_max(values[0], 1e-10 * values[1]);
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
