#include <surflow/base/errors.h>
#include <surflow/base/precondition.h>
#include <surflow/discretization/coefficient.h>

namespace surflow {

Coefficient::Coefficient(unsigned n_components, unsigned geometry, Function function, Origin origin)
    : components(n_components), needed(geometry | needs::position), function(std::move(function)),
      source(std::move(origin)) {}

std::vector<Pack> Coefficient::evaluate_unchecked(const PointGroup &group) const {
  if (value)
    return std::vector<Pack>(group.size(), broadcast(*value));
  require(group.position.size() == group.size(), "positions for a coefficient");
  std::vector<Pack> values = function(group);
  require(values.size() == std::size_t{components} * group.size(), "a value for each point");
  return values;
}

std::vector<Pack> Coefficient::evaluate(const PointGroup &group) const {
  std::vector<Pack> values = evaluate_unchecked(group);
  // Zero times anything but a finite number is NaN.
  Pack poison{};
  for (const Pack &pack : values)
    poison += 0 * pack;
  if (value || !std::isnan(sum_of_lanes(poison)))
    return values;

  std::size_t i = 0;
  while (std::isfinite(scalars(values.data())[i]))
    ++i;
  const Point place = lane_of(group.position[i / lanes % group.size()], i % lanes);
  throw InputError(source.entry, source.name + " is not finite at " + to_string(place) +
                                     ". Change the formula so that it is defined on the whole "
                                     "surface and just beside it.");
}

Coefficient Coefficient::scaled(double factor, double offset) const {
  if (value)
    return factor * *value + offset;
  const Function scaled_function = [factor, offset, inner = function](const PointGroup &group) {
    std::vector<Pack> values = inner(group);
    for (Pack &pack : values)
      pack = factor * pack + offset;
    return values;
  };
  return {components, needed, scaled_function, source};
}

template <class Number>
CoefficientValues<Number>::CoefficientValues(const std::vector<Coefficient> &coefficients,
                                             const PointGroup *parts) {
  for (const Coefficient &coefficient : coefficients) {
    const std::optional<double> &constant = coefficient.constant();
    for (std::size_t c = 0; c < coefficient.n_components(); ++c)
      rows.push_back({values.size() + c * parts->size(), constant ? 0U : 1U});
    std::vector<PackOf<Number>> added;
    for (unsigned part = 0; part < n_parts<Number>; ++part)
      set_part<Number>(added, part,
                       constant ? std::vector{broadcast(*constant)}
                                : coefficient.evaluate(parts[part]));
    values.insert(values.end(), added.begin(), added.end());
  }
}

template class CoefficientValues<double>;
template class CoefficientValues<float>;

} // namespace surflow
