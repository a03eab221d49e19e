#pragma once

#include <surflow/base/errors.h>
#include <surflow/formula/expression.h>

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace surflow {

namespace formula {
/// Bytes in one text.
constexpr std::size_t max_length = 100'000;
/// Levels of brackets, signs, powers and conditions within each other.
constexpr unsigned max_nesting = 200;
/// Distinct operations in one formula, with its definitions written out.
constexpr std::size_t max_operations = 20'000;
/// Operations copied from the user's functions while one text is read.
constexpr std::size_t max_expansion = 200'000;

struct Scope;
} // namespace formula

/// A fault in a formula. The message gives the cause, then the formula with a mark at the place.
class FormulaError : public InputError {
public:
  FormulaError(const std::string &cause, const std::string &text, std::size_t offset);

  /// The place, in bytes from the start of the text.
  std::size_t offset;
};

/// The user's constants, formulas and functions, and the reader of formulas that use them.
/// Every function throws FormulaError.
class Definitions {
public:
  /// Reads "a = 1; r = sqrt(x^2 + a); f(s, t) = s*t". The constants named in `replaced` take the
  /// values given there. The formulas may use the names of `data`, `species` and `functions`.
  explicit Definitions(const std::string &text = "",
                       const std::map<std::string, double> &replaced = {},
                       const std::vector<std::string> &data = {},
                       const std::vector<std::string> &species = {},
                       const std::vector<std::shared_ptr<const SuppliedFunction>> &functions = {});

  Expression parse(const std::string &text) const;
  /// Reads formulas with ';' or ',' between them. Those with ';' may stand in brackets together.
  std::vector<Expression> parse_list(const std::string &text, char separator) const;
  /// Reads "a = formula; b = formula", in which the further names may stand too, unless the user's
  /// definitions hide them.
  std::map<std::string, Expression>
  parse_named(const std::string &text, const std::map<std::string, Expression> &further) const;

  /// The names of the definitions that are plain numbers.
  std::vector<std::string> constants() const;

private:
  std::shared_ptr<const formula::Scope> scope;
};

} // namespace surflow
