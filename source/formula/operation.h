#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>

namespace surflow::formula {

enum class Operation : std::uint8_t {
  // Leaves. The node's value is the number, the axis, the index of the derivative or the field,
  // or the position of a function's parameter. For data it is index · rows_per_data + derivative.
  // For a variable it is index · rows_per_variable + derivative. A supplied function counts like
  // data, and stands only in a call.
  constant,
  coordinate,
  level_set,
  data,
  field,
  parameter,
  time,
  variable,
  supplied,
  // One operand.
  negate,
  abs,
  floor,
  sqrt,
  exp,
  log,
  log2,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
  // This one is over the whole surface, and so has no function of numbers.
  integral,
  // Two operands.
  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  min,
  max,
  less,
  less_equal,
  equal,
  // The first operand is a supplied function, and the second its time.
  call,
  // Three operands: the second if the first is not zero, or else the third.
  select
};

constexpr unsigned n_operands(Operation operation) {
  if (operation < Operation::negate)
    return 0;
  if (operation < Operation::add)
    return 1;
  return operation < Operation::select ? 2 : 3;
}

/// Whether a power with this exponent is computed as a product.
inline bool is_small_natural(double exponent) {
  return exponent >= 1 && exponent <= 64 && exponent == std::floor(exponent);
}

/// base^exponent for exponent ≥ 1, by repeated squaring.
template <class T, class Multiply>
T natural_power(const T &base, unsigned exponent, const Multiply &multiply) {
  if (exponent == 1)
    return base;
  const T half = natural_power(base, exponent / 2, multiply);
  const T square = multiply(half, half);
  return exponent % 2 == 0 ? square : multiply(square, base);
}

/// Calls the visitor with the operation as a function of three numbers. Constant folding and the
/// loops over points both take their arithmetic from here.
template <class Visitor>
[[gnu::always_inline]] inline auto with_function(Operation operation, const Visitor &visitor) {
#define SURFLOW_CASE(name, result)                                                                 \
  case Operation::name:                                                                            \
    return visitor(                                                                                \
        [](double a, [[maybe_unused]] double b, [[maybe_unused]] double c) { return result; })

  switch (operation) {
    SURFLOW_CASE(negate, -a);
    SURFLOW_CASE(abs, std::abs(a));
    SURFLOW_CASE(floor, std::floor(a));
    SURFLOW_CASE(sqrt, std::sqrt(a));
    SURFLOW_CASE(exp, std::exp(a));
    SURFLOW_CASE(log, std::log(a));
    SURFLOW_CASE(log2, std::log2(a));
    SURFLOW_CASE(log10, std::log10(a));
    SURFLOW_CASE(sin, std::sin(a));
    SURFLOW_CASE(cos, std::cos(a));
    SURFLOW_CASE(tan, std::tan(a));
    SURFLOW_CASE(asin, std::asin(a));
    SURFLOW_CASE(acos, std::acos(a));
    SURFLOW_CASE(atan, std::atan(a));
    SURFLOW_CASE(sinh, std::sinh(a));
    SURFLOW_CASE(cosh, std::cosh(a));
    SURFLOW_CASE(tanh, std::tanh(a));
    SURFLOW_CASE(asinh, std::asinh(a));
    SURFLOW_CASE(acosh, std::acosh(a));
    SURFLOW_CASE(atanh, std::atanh(a));
    SURFLOW_CASE(erf, std::erf(a));
    SURFLOW_CASE(erfc, std::erfc(a));
    SURFLOW_CASE(add, a + b);
    SURFLOW_CASE(subtract, a - b);
    SURFLOW_CASE(multiply, (a * b));
    SURFLOW_CASE(divide, a / b);
    SURFLOW_CASE(power, std::pow(a, b));
    SURFLOW_CASE(atan2, std::atan2(a, b));
    SURFLOW_CASE(min, b < a ? b : a);
    SURFLOW_CASE(max, a < b ? b : a);
    SURFLOW_CASE(less, a < b ? 1.0 : 0.0);
    SURFLOW_CASE(less_equal, a <= b ? 1.0 : 0.0);
    SURFLOW_CASE(equal, a == b ? 1.0 : 0.0);
    SURFLOW_CASE(select, a != 0 ? b : c);
  default:
    throw std::logic_error("A leaf of an expression has no operands.");
  }
#undef SURFLOW_CASE
}

} // namespace surflow::formula
