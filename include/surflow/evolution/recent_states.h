#pragma once

#include <surflow/discretization/fields/vectors.h>

#include <deque>

namespace surflow {

/// The last few states of a run in time, and the polynomials through them, from which backward
/// differentiation formulas (BDF) of any order and for any steps follow.
class RecentStates {
public:
  static constexpr unsigned highest_order = 5;

  /// The latest comes first.
  std::deque<double> times;
  std::deque<BlockVector> states;

  /// Forgets the oldest, if no formula needs it.
  void add(double time, BlockVector &&state);
  void drop_latest();
  void keep_only_latest();

  /// The polynomial of this degree through the latest states.
  BlockVector polynomial_at(double time, unsigned degree) const;

  /// A new state y has about the derivative rate · y + past.
  struct Derivative {
    double rate;
    BlockVector past;
  };
  Derivative derivative_at(double time, unsigned order) const;

  /// The error that a step of this order to a new state adds. It needs order + 1 states.
  BlockVector local_error(double time, const BlockVector &state, unsigned order) const;

private:
  BlockVector combination(const std::vector<double> &factors) const;
};

} // namespace surflow
