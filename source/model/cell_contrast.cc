#include <surflow/model/cell_contrast.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/signs.h>

namespace surflow {

Model with_limited_contrast(Model model, const Discretization &discretization) {
  // Such a viscosity is as smooth as the flow, and Newton's method needs its true derivative.
  if (model.feedback && model.feedback->is_in_viscosity)
    return model;
  // From a cell's harmonic mean, in either direction.
  const double factor = discretization.degree + 1;
  const Coefficient given = model.viscosity;
  if (const Statistics range = checked_statistics(discretization, given, Sign::positive);
      range.highest <= factor * range.lowest)
    return model;

  // Layers in series add their softness.
  const Statistics softness(discretization, Coefficient::combined({given}, [](const Pack *value) {
                              return 1 / value[0];
                            }));
  const auto limited = [given, factor, of_cell = softness.by_cell](const PointGroup &group) {
    Pack mean{};
    for (unsigned lane = 0; lane < lanes; ++lane)
      mean[lane] = 1 / of_cell(0, group.cell[lane]);
    std::vector<Pack> values = given.evaluate_unchecked(group);
    for (Pack &value : values)
      value = pack_min(pack_max(value, mean / factor), mean * factor);
    return values;
  };
  model.viscosity = {1, given.geometry(), limited, given.origin()};
  return model;
}

bool pressure_may_jump(const Model &model) {
  bool jumps = false;
  for (const Model::Entry &entry : model.entries)
    jumps = jumps || (entry.term->is_in_stress() && may_jump(entry.value));
  for (const Boundary &boundary : model.boundaries)
    jumps = jumps || may_jump(boundary.velocity);
  return jumps;
}

} // namespace surflow
