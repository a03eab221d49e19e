#pragma once

// An integral over the surface is a node of a formula, and has the same value everywhere. It must
// be replaced by its number before a Program is made.

#include <surflow/formula/expression.h>

#include <functional>
#include <vector>

namespace surflow {

Expression integral(const Expression &integrand);

struct Integral {
  /// A formula can be differentiated by this.
  Expression value;
  Expression integrand;
};

/// Returns each once, and an inner one before the one that holds it.
std::vector<Integral> integrals_in(const std::vector<Expression> &formulas);

/// Returns the formulas with what the function makes of each integrand in the integral's place.
/// The function sees no integrals, since the inner ones are replaced first.
std::vector<Expression>
with_integrals(const std::vector<Expression> &formulas,
               const std::function<Expression(const Expression &)> &of_integrand);

/// Returns them with an arbitrary number for each integral, to show their shape.
std::vector<Expression> with_made_up_integrals(const std::vector<Expression> &formulas);

} // namespace surflow
