#include "range.h"

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <limits>

namespace surflow::formula {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double largest = std::numeric_limits<double>::max();
constexpr Range nothing{infinity, -infinity, true};
constexpr Range anything{-infinity, infinity, true};

// Relative rounding errors: of one operation, and of a library function or a chain of products.
constexpr double arithmetic_error = 2 * std::numeric_limits<double>::epsilon();
constexpr double function_error = 64 * std::numeric_limits<double>::epsilon();

Range hull(const Range &a, const Range &b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper), a.undefined || b.undefined};
}

/// The range that holds the values, each of which may be off by the relative error.
Range around(std::initializer_list<double> values, double error, bool undefined = false) {
  const double lower = std::min(std::min(values), largest);
  const double upper = std::max(std::max(values), -largest);
  return {lower - error * std::abs(lower), upper + error * std::abs(upper), undefined};
}

bool unbounded(const Range &a) {
  return a.lower == -infinity || a.upper == infinity;
}
Range negative(const Range &a) {
  return {-a.upper, -a.lower};
}

Range magnitude(const Range &a) {
  return {std::max({a.lower, -a.upper, 0.0}), std::max(-a.lower, a.upper)};
}

Range sum(const Range &a, const Range &b) {
  const bool may_cancel = (a.upper == infinity && b.lower == -infinity) ||
                          (a.lower == -infinity && b.upper == infinity);
  return may_cancel ? anything : around({a.lower + b.lower, a.upper + b.upper}, arithmetic_error);
}

Range product(const Range &a, const Range &b) {
  const auto times = [](double p, double q) { return p == 0 || q == 0 ? 0 : p * q; };
  return around({times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower),
                 times(a.upper, b.upper)},
                arithmetic_error,
                (a.contains(0) && unbounded(b)) || (b.contains(0) && unbounded(a)));
}

Range quotient(const Range &a, const Range &b) {
  if (b.contains(0) && !b.non_negative)
    return anything;
  const auto over = [](double p, double q) { return p == 0 || std::isinf(q) ? 0 : p / q; };
  const double b_lower = b.lower == 0 ? 0 : b.lower;
  return around({over(a.lower, b_lower), over(a.lower, b.upper), over(a.upper, b_lower),
                 over(a.upper, b.upper)},
                arithmetic_error,
                (a.contains(0) && b.contains(0)) || (unbounded(a) && unbounded(b)));
}

Range power(const Range &a, const Range &b) {
  const bool is_fixed = b.lower == b.upper;
  if (is_fixed && b.lower > 0 && b.lower < largest && b.lower == std::floor(b.lower)) {
    const auto raise = [n = b.lower](double base) {
      return is_small_natural(n) ? natural_power(base, static_cast<unsigned>(n), std::multiplies())
                                 : std::pow(base, n);
    };
    const Range base = std::fmod(b.lower, 2) == 0 ? magnitude(a) : a;
    return around({raise(base.lower), raise(base.upper)}, function_error);
  }
  // A negative base has powers for whole exponents only, and they may have either sign.
  if (a.lower <= 0 && !a.non_negative && std::ceil(b.lower) <= b.upper)
    return anything;
  const double lower = a.lower <= 0 ? 0 : a.lower;
  const double upper = a.lower == -infinity ? infinity : std::abs(a.upper);
  if (a.upper < 0 && upper < infinity)
    return nothing;
  return around({std::pow(lower, b.lower), std::pow(lower, b.upper), std::pow(upper, b.lower),
                 std::pow(upper, b.upper)},
                function_error, a.lower < 0);
}

Range angle(const Range &y, const Range &x) {
  if (y.contains(0) && x.lower <= 0)
    return around({-M_PI, M_PI}, function_error);
  return around({std::atan2(y.lower, x.lower), std::atan2(y.lower, x.upper),
                 std::atan2(y.upper, x.lower), std::atan2(y.upper, x.upper)},
                function_error);
}

/// For a function that is monotone on its domain [from, to].
Range monotone(Operation operation, const Range &a, double from = -infinity, double to = infinity) {
  if (a.upper < from || a.lower > to)
    return nothing;
  return with_function(operation, [&](auto f) {
    return around({f(std::max(a.lower, from), 0, 0), f(std::min(a.upper, to), 0, 0)},
                  function_error, a.lower < from || a.upper > to);
  });
}

/// Whether phase + k · period may lie in the range for some whole k.
bool passes(const Range &a, double phase, double period) {
  const double slack = function_error * (1 + magnitude(a).upper);
  return unbounded(a) ||
         std::ceil((a.lower - phase) / period - slack) <= (a.upper - phase) / period + slack;
}

/// For the sine or cosine, which has a maximum at the phase.
Range wave(Operation operation, const Range &a, double phase) {
  Range result = unbounded(a) ? nothing : monotone(operation, a);
  if (passes(a, phase, 2 * M_PI))
    result.upper = 1 + function_error;
  if (passes(a, phase + M_PI, 2 * M_PI))
    result.lower = -1 - function_error;
  return result;
}

Range truth(bool may_fail, bool may_hold, const Range &a, const Range &b) {
  const bool both_defined = !a.empty() && !b.empty();
  return {may_fail || a.undefined || b.undefined ? 0.0 : 1.0, may_hold && both_defined ? 1.0 : 0.0};
}

/// For operations whose result is NaN if an operand is. The operands are not empty.
Range enclose_numbers(Operation operation, const Range &a, const Range &b) {
  switch (operation) {
  case Operation::negate:
    return negative(a);
  case Operation::abs:
    return magnitude(a);
  case Operation::floor:
    return {std::floor(a.lower), std::floor(a.upper)};
  case Operation::sqrt:
  case Operation::log:
  case Operation::log2:
  case Operation::log10:
    return monotone(operation, a, 0);
  case Operation::asin:
  case Operation::acos:
  case Operation::atanh:
    return monotone(operation, a, -1, 1);
  case Operation::acosh:
    return monotone(operation, a, 1);
  case Operation::cosh:
    return monotone(operation, magnitude(a));
  case Operation::sin:
    return wave(operation, a, M_PI_2);
  case Operation::cos:
    return wave(operation, a, 0);
  case Operation::tan:
    return passes(a, M_PI_2, M_PI) ? anything : monotone(operation, a);
  case Operation::add:
    return sum(a, b);
  case Operation::subtract:
    return sum(a, negative(b));
  case Operation::multiply:
    return product(a, b);
  case Operation::divide:
    return quotient(a, b);
  case Operation::power:
    return power(a, b);
  case Operation::atan2:
    return angle(a, b);
  case Operation::min:
    return {std::min(a.lower, b.lower), std::min(a.upper, b.upper)};
  case Operation::max:
    return {std::max(a.lower, b.lower), std::max(a.upper, b.upper)};
  default:
    return monotone(operation, a);
  }
}

Range enclose_function(Operation operation, const Range &a, const Range &b) {
  Range result = a.empty() || b.empty() ? nothing : enclose_numbers(operation, a, b);
  result.undefined = result.undefined || a.undefined || b.undefined;
  // The exceptions: min(a, NaN) = max(a, NaN) = a and 1^NaN = NaN^0 = 1.
  if ((operation == Operation::min || operation == Operation::max) && b.undefined)
    return hull(result, a);
  if (operation == Operation::power &&
      ((a.undefined && b.contains(0)) || (b.undefined && a.contains(1))))
    return hull(result, {1, 1});
  return result;
}

} // namespace

Range enclose(Operation operation, const Range &a, const Range &b, const Range &c) {
  switch (operation) {
  case Operation::less:
    return truth(a.upper >= b.lower, a.lower < b.upper, a, b);
  case Operation::less_equal:
    return truth(a.upper > b.lower, a.lower <= b.upper, a, b);
  case Operation::equal:
    return truth(a.upper > b.lower || a.lower < b.upper, a.lower <= b.upper && b.lower <= a.upper,
                 a, b);
  case Operation::select:
    if (!a.contains(0))
      return b;
    return a.lower == a.upper && !a.undefined ? c : hull(b, c);
  default:
    return enclose_function(operation, a, n_operands(operation) == 2 ? b : a);
  }
}

} // namespace surflow::formula
