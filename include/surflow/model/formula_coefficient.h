#pragma once

#include <surflow/discretization/coefficient.h>
#include <surflow/formula/program.h>
#include <surflow/geometry/level_set.h>

#include <memory>
#include <vector>

namespace surflow {

/// Formulas at packs of points. The level set gives their normal.
class FormulaEvaluator {
public:
  FormulaEvaluator(const std::vector<Expression> &formulas,
                   std::shared_ptr<const LevelSet> level_set)
      : program(formulas), level_set(std::move(level_set)) {}

  /// Formula i at pack q is entry i * points.size() + q, and the fields are laid out alike.
  std::vector<Pack> evaluate(const std::vector<PointPack> &points,
                             const std::vector<Pack> &fields = {});

private:
  Program program;
  std::shared_ptr<const LevelSet> level_set;
  std::vector<Point> positions;
  std::vector<double> derivatives;
};

/// A coefficient with one formula for each component.
Coefficient formula_coefficient(const std::vector<Expression> &components,
                                std::shared_ptr<const LevelSet> level_set,
                                Coefficient::Origin origin);

} // namespace surflow
