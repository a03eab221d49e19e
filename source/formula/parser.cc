#include "parser.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/definitions.h>
#include <surflow/formula/spelling.h>

#include "node.h"

#include <algorithm>

namespace surflow::formula {
namespace {

constexpr const char *decimal_advice =
    "Write numbers with a decimal point, as in 0.5, not a comma.";

template <class T>
const T *find(const std::map<std::string, T> &table, const std::string &name) {
  const auto place = table.find(name);
  return place == table.end() ? nullptr : &place->second;
}

} // namespace

Expression Parser::formula(const std::string &separator,
                           const std::map<std::string, Expression> &parameters) {
  locals.values = parameters;
  Expression result = conditional();
  if (!at_end() && peek().text != separator)
    refuse_next(separator);
  return result;
}

bool Parser::accept(const std::string &symbol) {
  const bool found = peek().text == symbol;
  if (found)
    take();
  return found;
}

void Parser::spend(std::size_t n_operations, const Token &place) {
  expansion += n_operations;
  if (expansion > max_expansion)
    fail(place, concat("Written out, the functions take more than ", max_expansion,
                       " operations, which is the limit. Nest fewer calls."));
}

void Parser::fail(const Token &place, const std::string &cause) const {
  throw FormulaError(cause, text, place.offset);
}

void Parser::descend() {
  if (++depth > max_nesting)
    fail(peek(), concat("The formula is nested more than ", max_nesting,
                        " levels deep, which is the limit. Give names to parts in Definitions."));
}

Expression Parser::conditional() {
  Expression condition = binary(0);
  const Token &question = peek();
  if (!accept("?"))
    return condition;
  descend();
  const Expression if_true = conditional();
  if (!accept(":"))
    fail(question, "This '?' lacks its ':'. Write condition ? value : other value.");
  const Expression if_false = conditional();
  --depth;
  return select(condition, if_true, if_false);
}

Expression Parser::binary(unsigned lowest_precedence) {
  Expression left = signed_power();
  while (true) {
    const BinaryOperator *next = find(binary_operators(), peek().text);
    if (next == nullptr || next->precedence < lowest_precedence)
      return left;
    if (next->precedence == comparison_precedence) {
      left = comparisons(left);
    } else {
      take();
      left = next->apply(left, binary(next->precedence + 1));
    }
  }
}

// As in mathematics, a < b < c is a < b && b < c. muParser would compare c with 1 or 0.
Expression Parser::comparisons(Expression left) {
  const auto is_ordering = [](const std::string &symbol) {
    return symbol[0] == '<' || symbol[0] == '>';
  };
  const auto next_comparison = [&]() -> const BinaryOperator * {
    const BinaryOperator *next = find(binary_operators(), peek().text);
    return next != nullptr && next->precedence == comparison_precedence ? next : nullptr;
  };
  const std::string first = peek().text;
  std::optional<Expression> all;
  while (const BinaryOperator *comparison = next_comparison()) {
    const Token &symbol = take();
    const Expression right = binary(comparison_precedence + 1);
    const bool continues_chain =
        is_ordering(first) ? is_ordering(symbol.text) : first == "==" && symbol.text == "==";
    if (all && !continues_chain) {
      // Only "x > 0 == 1" and its like have one plain meaning.
      const bool tests_truth = right.constant() == 0.0 || right.constant() == 1.0;
      if (!is_ordering(first) || !tests_truth || next_comparison() != nullptr)
        fail(symbol, concat("A chain of '", first, "' and '", symbol.text,
                            "' is unclear. Put '&&' between two comparisons, or brackets around "
                            "one to use it as 1 or 0."));
      return comparison->apply(*all, right);
    }
    const Expression holds = comparison->apply(left, right);
    all = all ? select(*all, holds, 0) : holds;
    left = right;
  }
  return all.value_or(left);
}

Expression Parser::signed_power() {
  descend();
  Expression result;
  if (accept("-")) {
    result = -signed_power();
  } else if (accept("+")) {
    result = signed_power();
  } else {
    result = primary();
    if (accept("^"))
      result = power(result, signed_power());
  }
  --depth;
  return result;
}

Expression Parser::primary() {
  const Token &token = take();
  if (token.kind == Token::Kind::number)
    return token.value;
  if (token.kind == Token::Kind::name)
    return peek().text == "(" ? call(token) : value_of(token);
  if (token.kind == Token::Kind::end)
    fail(token, "The formula ends where a number, a name or '(' must follow.");
  if (token.text != "(")
    fail(token, "A number, a name or '(' is missing before '" + token.text + "'.");
  Expression inner = conditional();
  close_bracket(token);
  return inner;
}

std::size_t Parser::closing_bracket(std::size_t opening) const {
  std::size_t index = opening;
  for (int open = 0; index + 1 < tokens.size(); ++index) {
    open +=
        static_cast<int>(tokens[index].text == "(") - static_cast<int>(tokens[index].text == ")");
    if (open == 0)
      break;
  }
  return index;
}

void Parser::unwrap_vector() {
  if (peek().text != "(")
    return;
  const auto closing = tokens.begin() + static_cast<std::ptrdiff_t>(closing_bracket(position));
  const auto is_end = [](const Token &token) {
    return token.text == ";" || token.kind == Token::Kind::end;
  };
  if (closing->text == ")" && std::all_of(closing + 1, tokens.end(), is_end)) {
    *closing = {Token::Kind::end, "", closing->offset};
    tokens.erase(closing + 1, tokens.end());
    take();
  }
}

void Parser::close_bracket(const Token &opening) {
  if (peek().text == ";" && closing_bracket(&opening - tokens.data()) + 1 < tokens.size())
    fail(peek(), "A ';' cannot stand within these brackets. A vector is a whole entry, with a "
                 "formula for each part, as in 2*a; 2*b; 2*c.");
  if (at_end() || peek().text == ";")
    fail(opening, "This bracket is never closed. Add a ')'.");
  if (!accept(")"))
    refuse_next("");
}

const Expression *Parser::find_value(const std::string &name) const {
  for (const auto *table : {&locals.values, &scope.values, &variables(), &unreserved_variables()})
    if (const Expression *value = find(*table, name))
      return value;
  return find(built_in_constants(), lower_case(name));
}

const Function *Parser::find_function(const std::string &name) const {
  const Function *own = find(scope.functions, name);
  return own != nullptr ? own : find(built_in_functions(), lower_case(name));
}

Expression Parser::value_of(const Token &name) const {
  if (const Expression *value = find_value(name.text))
    return *value;
  if (find_function(name.text) != nullptr)
    fail(name, concat("'", name.text, "' is a function. Give its arguments in brackets."));
  refuse_unknown(name);
}

Expression Parser::call(const Token &name) {
  const Function *function = find_function(name.text);
  if (function == nullptr && find_value(name.text) != nullptr)
    fail(name, concat("'", name.text, "' is not a function. For a product, put '*' after it."));
  if (function == nullptr)
    refuse_unknown(name);

  const Token &opening = take();
  std::vector<Expression> arguments{conditional()};
  bool has_decimal_comma = false;
  while (accept(",")) {
    has_decimal_comma = has_decimal_comma || is_decimal_comma(position - 1);
    arguments.push_back(conditional());
  }
  close_bracket(opening);

  const std::size_t n = function->n_arguments;
  if (n != Function::any_number && n != arguments.size())
    fail(name,
         concat("'", name.text, "' takes ", n, n == 1 ? " argument" : " arguments", ", not ",
                arguments.size(), ".",
                has_decimal_comma && arguments.size() > n ? concat(" ", decimal_advice) : ""));
  spend(function->size, name);
  try {
    return function->call(arguments);
  } catch (const ComputationError &error) {
    fail(name, error.what());
  }
}

bool Parser::is_decimal_comma(std::size_t index) const {
  const Token &comma = tokens[index];
  if (comma.text != ",")
    return false;
  const auto is_whole = [](const Token &token) {
    return token.kind == Token::Kind::number && token.text.find('.') == std::string::npos;
  };
  return is_whole(tokens[index - 1]) && is_whole(tokens[index + 1]) &&
         tokens[index + 1].offset == comma.offset + 1;
}

void Parser::refuse_unknown(const Token &name) const {
  if (name.text == "rand" || name.text == "rand_seed")
    fail(name, "Random numbers are not offered: a formula must have derivatives.");
  if (name.text == "e")
    fail(name, "The name 'e' is not defined. For Euler's number, write _e or use exp().");
  for (const char *of_flow : {"pressure", "vorticity", "divergence"})
    if (name.text == of_flow)
      fail(name, concat("The name '", of_flow,
                        "' is not defined here. Only Output/Integrals can use it."));

  std::vector<std::string> known;
  const auto add_names = [&](const auto &...tables) {
    const auto add = [&](const auto &table) {
      for (const auto &entry : table)
        known.push_back(entry.first);
    };
    (add(tables), ...);
  };
  if (peek().text == "(")
    add_names(scope.functions, built_in_functions());
  else
    add_names(locals.values, scope.values, variables(), unreserved_variables(),
              built_in_constants());
  const std::string advice = suggestion(name.text, known);
  fail(name, concat("The name '", name.text, "' is not defined.",
                    advice.empty() ? " Add it to Definitions, before its first use." : advice));
}

void Parser::refuse_next(const std::string &separator) const {
  const Token &token = peek();
  if (is_decimal_comma(position))
    fail(token, decimal_advice);
  if (token.text == ")")
    fail(token, "This bracket was never opened. Remove it, or add a '('.");
  if (token.text == "=")
    fail(token, "A formula cannot hold '='. Write '==' to compare, and a - b for the level set of "
                "the equation a = b.");
  if (token.text == "," || token.text == ";")
    fail(token, separator.empty()
                    ? "Only one formula can stand here."
                    : concat("Put '", separator, "' between the items, not '", token.text, "'."));
  if (token.text == ":")
    fail(token, "This ':' has no '?' before it.");
  fail(token,
       concat("An operator such as '*'", separator.empty() ? "" : ", or a '" + separator + "',",
              " is missing before '", token.text, "'."));
}

} // namespace surflow::formula
