#pragma once

#include "built_ins.h"
#include "tokens.h"

namespace surflow::formula {

/// The user's names. They hide built-in constants and functions.
struct Scope {
  std::map<std::string, Expression> values;
  std::map<std::string, Function> functions;
};

/// Reads formulas from a text by recursive descent. Throws FormulaError.
class Parser {
public:
  Parser(const std::string &text, const Scope &scope)
      : text(text), tokens(tokenize(text)), scope(scope) {}

  /// The next formula, which must be followed by the separator or the end of the text.
  Expression formula(const std::string &separator,
                     const std::map<std::string, Expression> &parameters = {});

  const Token &peek() const { return tokens[position]; }
  bool at_end() const { return peek().kind == Token::Kind::end; }
  const Token &take() { return at_end() ? peek() : tokens[position++]; }
  /// Takes the next token if it is this symbol.
  bool accept(const std::string &symbol);
  /// Drops the brackets of "(a; b; c)", if they hold all of the text.
  void unwrap_vector();
  /// Counts operations against the limit on expansion.
  void spend(std::size_t n_operations, const Token &place);
  [[noreturn]] void fail(const Token &place, const std::string &cause) const;

private:
  Expression conditional();
  Expression binary(unsigned lowest_precedence);
  Expression comparisons(Expression left);
  Expression signed_power();
  Expression primary();
  Expression value_of(const Token &name) const;
  Expression call(const Token &name);

  const Expression *find_value(const std::string &name) const;
  const Function *find_function(const std::string &name) const;
  void descend();
  void close_bracket(const Token &opening);
  /// The index of the ')' that matches the '(' at this index, or that of the end.
  std::size_t closing_bracket(std::size_t opening) const;
  bool is_decimal_comma(std::size_t index) const;
  [[noreturn]] void refuse_unknown(const Token &name) const;
  [[noreturn]] void refuse_next(const std::string &separator) const;

  const std::string &text;
  std::vector<Token> tokens;
  const Scope &scope;
  Scope locals;
  std::size_t position = 0;
  unsigned depth = 0;
  std::size_t expansion = 0;
};

} // namespace surflow::formula
