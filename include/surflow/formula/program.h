#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>

#include <cstddef>
#include <optional>
#include <vector>

namespace surflow {

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// Expressions compiled together, so that what they share is computed once per point.
class Program {
public:
  explicit Program(const std::vector<Expression> &outputs);

  unsigned n_outputs() const;
  /// The highest derivative of the level set that the outputs need, if they need any.
  std::optional<unsigned> level_set_order() const;

  /// Sets values[output * n + point]. Reads level_set[derivative_index * n + point], if needed.
  void evaluate(const Point *points, std::size_t n, const double *level_set, double *values) const;

  /// For each output, an interval that holds all its finite values in the box.
  std::vector<Interval> bounds(const Box &box) const;
};

/// Reads a formula in x, y, z, nx, ny, nz that uses no definitions. Throws InputError.
Expression parse_formula(const std::string &text);

} // namespace surflow
