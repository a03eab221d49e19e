#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace surflow {

struct SuppliedFunction;

/// The highest derivative of the level set or of data that an expression may depend on.
constexpr unsigned max_level_set_order = 4;

/// The number of partial derivatives in three variables up to an order, the value included.
constexpr unsigned n_derivatives(unsigned order) {
  return (order + 1) * (order + 2) * (order + 3) / 6;
}

/// The place of ∂x^i ∂y^j ∂z^k in the list 1, x, y, z, xx, xy, xz, yy, yz, zz, xxx, ...
constexpr unsigned derivative_index(unsigned i, unsigned j, unsigned k) {
  const unsigned order = i + j + k;
  return order * (order + 1) * (order + 2) / 6 + (j + k) * (j + k + 1) / 2 + k;
}

/// The derivatives of each function of data take this many rows of a Program's input.
constexpr unsigned rows_per_data = n_derivatives(max_level_set_order);
/// Each subsection Data takes this many indices of Expression::data: for its name, and for that
/// with _x, _y and _z.
constexpr unsigned names_per_data = 4;
/// A variable has a value and three components of its surface gradient.
constexpr unsigned rows_per_variable = n_derivatives(1);

/// An immutable real function of the position and of the level set's derivatives there.
class Expression {
public:
  Expression(double constant = 0); // NOLINT(google-explicit-constructor)
  static Expression coordinate(unsigned axis);
  /// A component of ∇φ/|∇φ|.
  static Expression normal(unsigned axis);
  /// A value that the caller of a Program supplies at each point. It has no derivative.
  static Expression field(unsigned index);

  /// A smooth function in space that the caller supplies with its derivatives.
  static Expression data(unsigned index);

  /// The function as a scalar, and then its three components as a vector.
  static std::array<Expression, names_per_data>
  supplied(const std::shared_ptr<const SuppliedFunction> &function);

  /// These two must be replaced, by at_time and with_rows, before a Program is made.
  static Expression time();
  /// Part 0 is the value of one of those in variables.h, and the others are its surface gradient.
  static Expression variable(unsigned index, unsigned part = 0);

  /// The exact partial derivative. Throws ComputationError for one that a leaf does not have.
  Expression derivative(unsigned axis) const;
  /// This is by the time, a part of a variable or an integral, with all else held fixed.
  Expression derivative_by(const Expression &variable) const;
  /// The value, if the expression is a constant.
  std::optional<double> constant() const;
  bool uses_normal() const;
  bool uses_data() const;
  bool uses_supplied_function() const;
  bool uses_time() const;
  bool uses_variables() const;
  bool uses_integral() const;
  /// A text that two expressions share only if they are the same function.
  std::string identity() const;

  friend Expression operator+(const Expression &a, const Expression &b);
  friend Expression operator-(const Expression &a, const Expression &b);
  friend Expression operator*(const Expression &a, const Expression &b);
  friend Expression operator/(const Expression &a, const Expression &b);
  friend Expression operator-(const Expression &a);
  friend Expression max(const Expression &a, const Expression &b);
  friend Expression sqrt(const Expression &a);

  struct Node;
  const Node &root() const { return *node; }

private:
  explicit Expression(std::shared_ptr<const Node> node) : node(std::move(node)) {}

  std::shared_ptr<const Node> node;
};

} // namespace surflow
