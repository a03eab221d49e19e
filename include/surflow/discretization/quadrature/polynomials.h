#pragma once

#include <surflow/base/precondition.h>

#include <array>
#include <type_traits>
#include <vector>

namespace surflow {

/// The highest polynomial degree of any space.
constexpr unsigned max_degree = 14;

constexpr unsigned power(unsigned base, unsigned exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// Calls f with degree + 1 as a compile-time constant, so that its loops can be unrolled.
template <unsigned highest = max_degree, class F>
void with_static_size(unsigned degree, const F &f) {
  if (degree == highest)
    f(std::integral_constant<unsigned, highest + 1>());
  else if constexpr (highest > 1)
    with_static_size<highest - 1>(degree, f);
  else
    require(false, "a degree that has a kernel");
}

struct Rule1D {
  std::vector<double> points;
  std::vector<double> weights;
};

/// The Gauss rule on [0, 1].
Rule1D gauss_rule(unsigned n_points);

/// A dense matrix, row by row, that acts along one axis of a tensor-product grid.
struct Matrix1D {
  unsigned rows = 0;
  unsigned columns = 0;
  std::vector<double> entries;

  template <class Number>
  std::vector<Number> entries_as() const {
    return std::vector<Number>(entries.begin(), entries.end());
  }
  Matrix1D transposed() const;
  Matrix1D times(const Matrix1D &right) const;
};

/// The Lagrange polynomials on given nodes.
class LagrangeBasis {
public:
  explicit LagrangeBasis(std::vector<double> nodes);
  /// The basis of all spaces: that of the Gauss-Lobatto nodes on [0, 1].
  static const LagrangeBasis &of_degree(unsigned degree);

  const std::vector<double> &nodes() const { return node_positions; }

  /// Row q holds the values, or the derivatives, of all polynomials at point q.
  Matrix1D values(const std::vector<double> &points) const;
  Matrix1D derivatives(const std::vector<double> &points) const;

  /// Values and derivatives of all n polynomials, from products of the factors x - node that
  /// come before and after each one's own.
  template <unsigned n, class Number = double, class T>
  void evaluate(const T x, T *__restrict value, T *__restrict derivative) const {
    T product = T{} + 1;
    T slope{};
#pragma GCC unroll 16
    for (unsigned i = 0; i < n; ++i) {
      value[i] = static_cast<Number>(scale[i]) * product;
      derivative[i] = static_cast<Number>(scale[i]) * slope;
      const T factor = x - static_cast<Number>(node_positions[i]);
      slope = slope * factor + product;
      product *= factor;
    }
    product = T{} + 1;
    slope = T{};
#pragma GCC unroll 16
    for (unsigned j = 1; j <= n; ++j) {
      const unsigned i = n - j;
      derivative[i] = derivative[i] * product + value[i] * slope;
      value[i] *= product;
      const T factor = x - static_cast<Number>(node_positions[i]);
      slope = slope * factor + product;
      product *= factor;
    }
  }

private:
  std::array<Matrix1D, 2> tabulate(const std::vector<double> &points) const;

  std::vector<double> node_positions;
  std::vector<double> scale;
};

} // namespace surflow
