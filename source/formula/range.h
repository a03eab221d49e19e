#pragma once

#include "operation.h"

namespace surflow::formula {

/// The values that a step may take in a box, infinities included. Empty if lower > upper.
struct Range {
  double lower = 0;
  double upper = 0;
  /// Whether it may also be NaN, which a comparison would turn into a number again.
  bool undefined = false;
  /// Whether a zero in the range is known to be +0, so that its reciprocal is +∞.
  bool non_negative = false;

  bool empty() const { return !(lower <= upper); }
  bool contains(double value) const { return lower <= value && value <= upper; }
};

/// Interval arithmetic, rounded outwards: a range for operation(a, b, c).
Range enclose(Operation operation, const Range &a, const Range &b, const Range &c);

} // namespace surflow::formula
