#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace surflow::formula {

struct Token {
  enum class Kind { number, name, symbol, end };

  Kind kind = Kind::end;
  /// Symbols are in their plain spelling: "^" for "**", "-" for a Unicode minus.
  std::string text;
  std::size_t offset = 0;
  double value = 0;
};

/// The tokens of the text, and one of the kind `end`. Throws FormulaError.
std::vector<Token> tokenize(const std::string &text);

} // namespace surflow::formula
