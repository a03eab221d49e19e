#pragma once

#include <surflow/formula/expression.h>

namespace surflow {

/// Returns the formula, but zero wherever the condition is negative.
Expression unless_negative(const Expression &condition, const Expression &formula);

} // namespace surflow
