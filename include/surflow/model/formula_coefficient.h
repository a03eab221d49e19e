#pragma once

#include <surflow/discretization/coefficient.h>
#include <surflow/formula/expression.h>
#include <surflow/geometry/level_set.h>

#include <memory>
#include <vector>

namespace surflow {

/// A coefficient with one formula for each component. The level set gives their normal.
Coefficient formula_coefficient(const std::vector<Expression> &components,
                                std::shared_ptr<const LevelSet> level_set,
                                Coefficient::Origin origin);

} // namespace surflow
