#include <surflow/base/errors.h>
#include <surflow/base/precondition.h>
#include <surflow/discretization/forms/coefficient.h>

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
  Origin origin = source;
  for (Expression &formula : origin.formulas)
    formula = factor * formula + offset;
  return {components, needed, scaled_function, origin};
}

Coefficient Coefficient::combined(const std::vector<Coefficient> &parts,
                                  const std::function<Pack(const Pack *)> &f) {
  std::vector<Pack> constants;
  unsigned needed = 0;
  Origin origin;
  for (const Coefficient &part : parts) {
    require(part.components == 1, "scalar coefficients");
    constants.push_back(broadcast(part.value.value_or(0)));
    needed |= part.needed;
    if (!part.value)
      origin = {part.source.entry, part.source.name};
  }
  if (needed == 0)
    return f(constants.data())[0];
  const Function combination = [parts, f](const PointGroup &group) {
    std::vector<Pack> arguments(parts.size() * group.size());
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const std::vector<Pack> values = parts[i].evaluate(group);
      for (std::size_t q = 0; q < group.size(); ++q)
        arguments[q * parts.size() + i] = values[q];
    }
    std::vector<Pack> values(group.size());
    for (std::size_t q = 0; q < group.size(); ++q)
      values[q] = f(&arguments[q * parts.size()]);
    return values;
  };
  return {1, needed, combination, origin};
}

bool Coefficient::is_zero() const {
  const std::vector<Expression> &formulas = source.formulas;
  return value == 0.0 ||
         (!formulas.empty() && std::all_of(formulas.begin(), formulas.end(), [](const auto &part) {
           return part.constant() == 0.0;
         }));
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
