#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// Projections in L² onto the scalar space of one degree. Its functions are collective.
class Projection {
public:
  /// The product in L² has this weight.
  Projection(const Discretization &discretization, unsigned degree, const Coefficient &weight = 1);

  /// Starts from the last result, and may stop once it has reduced the residual by so much.
  const Vector &of(const Coefficient &function, const Log &log, double sufficient_reduction = 0);

  /// A function is evaluated at the points of this rule alone.
  Rule rule() const { return {std::max(degree, discretization.degree), Rule::system}; }

private:
  const Discretization &discretization;
  unsigned degree;
  Coefficient weight;
  LinearMap<Vector> mass;
  LinearMap<Vector> preconditioner;
  Vector result;
};

} // namespace surflow
