#pragma once

#include <surflow/formula/expression.h>

#include <cstddef>
#include <functional>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace surflow::formula {

struct Function {
  static constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

  std::size_t n_arguments = 1;
  /// Throws ComputationError for arguments that it cannot take.
  std::function<Expression(const std::vector<Expression> &)> call;
  /// The operations that a call copies.
  std::size_t size = 0;
};

/// Of <, <=, >, >=, == and !=.
constexpr unsigned comparison_precedence = 3;

struct BinaryOperator {
  /// A higher one binds tighter.
  unsigned precedence = 0;
  Expression (*apply)(const Expression &, const Expression &) = nullptr;
};

/// x, y, z, nx, ny, nz.
const std::map<std::string, Expression> &variables();
/// t, the flow and the curvatures, which the user's own names may hide.
const std::map<std::string, Expression> &unreserved_variables();
const std::map<std::string, Expression> &built_in_constants();
const std::map<std::string, Function> &built_in_functions();
/// All but the power, which groups from the right and binds tighter than a sign.
const std::map<std::string, BinaryOperator> &binary_operators();

} // namespace surflow::formula
