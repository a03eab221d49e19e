#include <surflow/base/errors.h>
#include <surflow/formulation/surface_function.h>

namespace surflow {

SurfaceFunction::SurfaceFunction(const std::vector<Expression> &outputs,
                                 std::shared_ptr<const LevelSet> level_set, std::string entry,
                                 std::string name)
    : program(outputs), level_set(std::move(level_set)), entry(std::move(entry)),
      name(std::move(name)) {}

const std::vector<Pack> &SurfaceFunction::evaluate(const std::vector<PointPack> &points) const {
  const std::size_t n = points.size() * lanes;
  positions.resize(n);
  for (std::size_t i = 0; i < n; ++i)
    positions[i] = lane_of(points[i / lanes], i % lanes);
  if (const std::optional<unsigned> order = program.level_set_order()) {
    derivatives.resize(n_derivatives(*order) * n);
    level_set->evaluate(positions.data(), n, *order, derivatives.data());
  }
  values.resize(program.n_outputs() * points.size());
  program.evaluate(positions.data(), n, derivatives.data(), scalars(values.data()));

  // Zero times anything but a finite number is NaN.
  Pack poison{};
  for (const Pack &value : values)
    poison += 0 * value;
  if (std::isnan(sum_of_lanes(poison)))
    for (std::size_t i = 0; !not_finite_at; ++i)
      if (!std::isfinite(scalars(values.data())[i]))
        not_finite_at = positions[i % n];
  return values;
}

void SurfaceFunction::require_finite(const Communicator &communicator) const {
  communicator.agree_on_errors([&] {
    if (not_finite_at)
      throw InputError(entry, name + " is not finite at " + to_string(*not_finite_at) +
                                  ". Change the formula so that it is defined on the whole "
                                  "surface and just beside it.");
  });
}

} // namespace surflow
