#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// Expressions compiled together, so that what they share is computed once per point.
/// Copies are cheap, and several threads may use one program at a time.
class Program {
public:
  explicit Program(const std::vector<Expression> &outputs);

  unsigned n_outputs() const;
  /// The highest derivative of the level set that the outputs need, if they need any.
  std::optional<unsigned> level_set_order() const;
  /// The number of steps taken for each point.
  std::size_t n_instructions() const;

  /// For each index of Expression::data that they use, its highest derivative.
  const std::map<unsigned, unsigned> &data_orders() const;

  /// A value of a supplied function that they use, which the caller gives as a row of data.
  struct Call {
    std::shared_ptr<const SuppliedFunction> function;
    /// 0 for a scalar, or the component from 1.
    unsigned part;
    /// 0 for the value, or the axis of a derivative from 1.
    unsigned derivative;
    Expression time;
    unsigned row;
  };
  const std::vector<Call> &calls() const;

  /// Rows with a value for each point. Those that the outputs do not need may be null.
  struct Inputs {
    /// By derivative_index.
    const double *level_set = nullptr;
    const double *fields = nullptr;
    /// By index · rows_per_data + derivative_index.
    const double *data = nullptr;
  };
  /// Sets values[output * n + point]. The values at a point do not depend on the other points.
  void evaluate(const Point *points, std::size_t n, const Inputs &inputs, double *values) const;

  /// For each output, an interval that holds all its finite values in the box, which may be
  /// infinite. It may be empty (lower > upper) if the output is undefined all over the box.
  /// `gradient` holds ∇φ there, if that is known, and `fields` hold the first fields.
  std::vector<Interval> bounds(const Box &box, const Box *gradient = nullptr,
                               const std::vector<Interval> &fields = {}) const;

private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled;
};

/// The parts of formulas that can make a narrow peak or a jump, such as exponentials and
/// comparisons. Their bounds are tighter than those of the whole, and no larger term hides them.
std::vector<Expression> steep_parts(const std::vector<Expression> &formulas);

/// Whether a steep part is a comparison or a rounding itself.
bool is_switch(const Expression &part);

/// Whether they hold a comparison, a rounding or an angle, whose jumps no derivative shows.
bool has_jump(const std::vector<Expression> &formulas);
/// That, or a supplied function, of which nothing is known.
bool may_jump(const std::vector<Expression> &formulas);

/// Reads a formula in x, y, z, nx, ny, nz that uses no definitions. Throws InputError.
Expression parse_formula(const std::string &text);

Expression at_time(const Expression &formula, const Expression &time);
std::vector<Expression> at_time(const std::vector<Expression> &formulas, double time);

} // namespace surflow
