#include "tokens.h"

#include <surflow/base/text.h>
#include <surflow/formula/definitions.h>

#include <algorithm>
#include <charconv>
#include <string_view>

namespace surflow {
namespace {

bool continues_character(char c) {
  return (static_cast<unsigned char>(c) & 0xC0U) == 0x80;
}

/// The part of the text around the offset, and below it a mark at that place.
std::string excerpt(const std::string &text, std::size_t offset) {
  constexpr std::size_t reach = 45;
  offset = std::min(offset, text.size());
  std::size_t begin = offset - std::min(offset, reach);
  std::size_t end = std::min(text.size(), offset + reach);
  while (begin < offset && continues_character(text[begin]))
    ++begin;
  while (end > offset && continues_character(text[end]))
    --end;

  const std::string before = (begin > 0 ? "..." : "") + text.substr(begin, offset - begin);
  std::string line = before + text.substr(offset, end - offset) + (end < text.size() ? "..." : "");
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' '; }, ' ');
  const auto column =
      before.size() - std::count_if(before.begin(), before.end(), continues_character);
  return "\n    " + line + "\n    " + std::string(column, ' ') + "^";
}

} // namespace

FormulaError::FormulaError(const std::string &cause, const std::string &text, std::size_t offset)
    : InputError(text.empty() ? cause : cause + excerpt(text, offset)), offset(offset) {}

namespace formula {
namespace {

struct Spelling {
  std::string_view typed;
  std::string_view plain;
};

/// Symbols that take more than one byte. Those with no plain form are blanks.
constexpr Spelling long_symbols[] = {
    {"**", "^"},      {"<=", "<="},     {">=", ">="},     {"==", "=="},    {"!=", "!="},
    {"&&", "&&"},     {"||", "||"},     {"\u2212", "-"},  {"\u2013", "-"}, {"\u2010", "-"},
    {"\u2011", "-"},  {"\u00D7", "*"},  {"\u00B7", "*"},  {"\u22C5", "*"}, {"\u2217", "*"},
    {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}, {"\u00A0", ""},  {"\u2009", ""},
    {"\u202F", ""},   {"\u200B", ""}};

bool is_one_of(char c, std::string_view set) {
  return set.find(c) != std::string_view::npos;
}
bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

class Lexer {
public:
  explicit Lexer(const std::string &text) : text(text) {}

  std::vector<Token> run() {
    while (position < text.size()) {
      if (is_digit(at(0)) || (at(0) == '.' && is_digit(at(1))))
        read_number();
      else if (letter_length() > 0)
        read_name();
      else
        read_symbol();
    }
    tokens.push_back({Token::Kind::end, "", text.size()});
    return std::move(tokens);
  }

private:
  char at(std::size_t ahead) const {
    return position + ahead < text.size() ? text[position + ahead] : '\0';
  }

  /// The bytes of the Latin or Greek letter here, or 0.
  unsigned letter_length() const {
    const auto first = static_cast<unsigned char>(at(0));
    if ((first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z') || first == '_')
      return 1;
    if ((first & 0xE0U) != 0xC0 || !continues_character(at(1)))
      return 0;
    const unsigned code = (first & 0x1FU) << 6U | (static_cast<unsigned char>(at(1)) & 0x3FU);
    const bool is_accented = code >= 0xC0 && code <= 0x24F && code != 0xD7 && code != 0xF7;
    return is_accented || code == U'µ' || (code >= U'Α' && code <= U'ϵ') ? 2 : 0;
  }

  const Spelling *long_symbol(std::size_t ahead) const {
    const std::string_view rest = std::string_view(text).substr(position + ahead);
    for (const Spelling &symbol : long_symbols)
      if (rest.substr(0, symbol.typed.size()) == symbol.typed)
        return &symbol;
    return nullptr;
  }

  void read_exponent(std::string &number) {
    if (!is_one_of(at(0), "eE"))
      return;
    Spelling sign;
    if (const Spelling *symbol = long_symbol(1); symbol != nullptr && symbol->plain == "-")
      sign = *symbol;
    else if (is_one_of(at(1), "+-"))
      sign.typed = sign.plain = at(1) == '+' ? "+" : "-";
    if (!is_digit(at(1 + sign.typed.size())))
      return;
    number.append("e").append(sign.plain);
    for (position += 1 + sign.typed.size(); is_digit(at(0)); ++position)
      number += at(0);
  }

  void read_number() {
    Token token{Token::Kind::number, "", position};
    for (; is_digit(at(0)) || at(0) == '.'; ++position)
      token.text += at(0);
    read_exponent(token.text);
    const char *end = token.text.data() + token.text.size();
    const auto [stop, error] = std::from_chars(token.text.data(), end, token.value);
    if (stop != end)
      throw FormulaError("A number can have only one decimal point.", text, token.offset);
    if (error != std::errc())
      throw FormulaError("This number is outside the range from 1e-308 to 1e308.", text,
                         token.offset);
    tokens.push_back(std::move(token));
  }

  void read_name() {
    const std::size_t start = position;
    while (letter_length() > 0 || is_digit(at(0)))
      position += std::max(letter_length(), 1U);
    tokens.push_back({Token::Kind::name, text.substr(start, position - start), start});
  }

  void read_symbol() {
    if (const Spelling *symbol = long_symbol(0)) {
      if (!symbol->plain.empty())
        tokens.push_back({Token::Kind::symbol, std::string(symbol->plain), position});
      position += symbol->typed.size();
      return;
    }
    if (is_one_of(at(0), "+-*/^()<>=&|?:,;"))
      tokens.push_back({Token::Kind::symbol, std::string(1, at(0)), position});
    else if (!is_one_of(at(0), " \t\r\n"))
      refuse_character();
    ++position;
  }

  [[noreturn]] void refuse_character() const {
    std::string character(1, at(0));
    while (character.size() < 4 && continues_character(at(character.size())))
      character += at(character.size());
    std::string advice;
    if (is_one_of(at(0), "[]{}"))
      advice = " Use round brackets.";
    else if (is_one_of(at(0), "\"'"))
      advice = " Leave out the quotes.";
    else if (at(0) == '\\')
      advice = " To continue a line, it must come last on that line.";
    else if (character == "²" || character == "³")
      advice = " Write a power as in x^2.";
    const bool is_visible = static_cast<unsigned char>(at(0)) > ' ';
    throw FormulaError((is_visible ? "The character '" + character + "'" : "A control character") +
                           " has no meaning in a formula." + advice,
                       text, position);
  }

  const std::string &text;
  std::size_t position = 0;
  std::vector<Token> tokens;
};

} // namespace

std::vector<Token> tokenize(const std::string &text) {
  if (text.size() > max_length)
    throw FormulaError(concat("The text has ", text.size(), " characters, and the limit is ",
                              max_length, ". Give names to repeated parts in Definitions."),
                       "", 0);
  return Lexer(text).run();
}

} // namespace formula
} // namespace surflow
