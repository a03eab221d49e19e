#include <surflow/model/formula_coefficient.h>

namespace surflow {

std::vector<Pack> FormulaEvaluator::evaluate(const std::vector<PointPack> &points,
                                             const std::vector<Pack> &fields) {
  const std::size_t n = points.size() * lanes;
  positions.resize(n);
  for (std::size_t i = 0; i < n; ++i)
    positions[i] = lane_of(points[i / lanes], i % lanes);
  if (const std::optional<unsigned> order = program.level_set_order()) {
    derivatives.resize(n_derivatives(*order) * n);
    level_set->evaluate(positions.data(), n, *order, derivatives.data());
  }
  std::vector<Pack> values(program.n_outputs() * points.size());
  program.evaluate(positions.data(), n, derivatives.data(), scalars(values.data()),
                   fields.empty() ? nullptr : scalars(fields.data()));
  return values;
}

Coefficient formula_coefficient(const std::vector<Expression> &components,
                                std::shared_ptr<const LevelSet> level_set,
                                Coefficient::Origin origin) {
  const auto evaluator = std::make_shared<FormulaEvaluator>(components, std::move(level_set));
  origin.formulas = components;
  return {static_cast<unsigned>(components.size()), needs::position,
          [evaluator](const PointGroup &group) { return evaluator->evaluate(group.position); },
          std::move(origin)};
}

} // namespace surflow
