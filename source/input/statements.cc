#include "statements.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "text_file.h"
#include "words.h"

#include <algorithm>

namespace surflow::input {
namespace {

struct Line {
  std::string code;
  std::string comment;
};

/// A '#' starts a comment, unless it is escaped or within a quoted value.
Line split_off_comment(const std::string &line) {
  Line parts;
  char previous = ' ';
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    const bool opens_quote =
        (c == '"' || c == '\'') && (previous == '=' || previous == ' ' || previous == '\t');
    const std::size_t closing = opens_quote ? line.find(c, i + 1) : std::string::npos;
    if (closing != std::string::npos) {
      parts.code.append(line, i, closing + 1 - i);
      i = closing;
    } else if (c != '#') {
      parts.code += c;
    } else if (previous == '\\') {
      parts.code.back() = c;
    } else {
      parts.comment = line.substr(i);
      break;
    }
    previous = c;
  }
  parts.code = trim(parts.code);
  return parts;
}

std::string decode(const std::string &code, const Origin &origin, std::vector<std::string> &notes) {
  if (std::all_of(code.begin(), code.end(), [](unsigned char c) { return c <= '~'; }) ||
      is_utf8(code))
    return code;
  const std::optional<std::string> text = to_utf8(code, "WINDOWS-1252");
  if (!text)
    throw InputError(origin.place() + ": This line is not in UTF-8. Save the file as UTF-8.");
  notes.push_back(concat(origin.place(), ": This line is not in UTF-8. It was read as Latin-1: ",
                         cite(trim(*text)), "."));
  return trim(*text);
}

bool ends_in_backslash(const std::string &text) {
  return !text.empty() && text.back() == '\\';
}

/// The line without its backslash, and with at most one of the blanks before it.
std::string without_continuation(const std::string &code) {
  if (!ends_in_backslash(code))
    return code;
  const std::string bare = trim(code.substr(0, code.size() - 1));
  return bare.size() + 1 < code.size() ? bare + " " : bare;
}

bool starts_statement(const std::string &code) {
  const std::string keyword = Statement{code, {}}.keyword();
  return keyword == "set" || keyword == "subsection" || keyword == "end" || keyword == "include";
}

std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && blank_length(text.substr(length)) == 0)
    ++length;
  return length;
}

} // namespace

std::string Origin::place(std::size_t offset) const {
  return file.empty() ? source : concat(file.string(), ':', from(offset).line);
}

Origin Origin::from(std::size_t offset) const {
  Origin rest{file, line, {}, source};
  for (const std::size_t start : line_starts) {
    if (start <= offset)
      ++rest.line;
    else
      rest.line_starts.push_back(start - offset);
  }
  return rest;
}

std::string Statement::keyword() const {
  return lower_case(text.substr(0, word_length(text)));
}

Statement Statement::argument() const {
  return from(word_length(text));
}

std::pair<std::string, std::optional<Statement>> Statement::sides() const {
  const std::size_t equals = text.find('=');
  return {trim(text.substr(0, equals)),
          equals == std::string::npos ? std::nullopt : std::optional(from(equals + 1))};
}

Statement Statement::from(std::size_t offset) const {
  while (const std::size_t blank = blank_length(std::string_view(text).substr(offset)))
    offset += blank;
  return {trim(text.substr(offset)), origin.from(offset)};
}

std::vector<Statement> join_lines(const std::vector<std::string> &lines,
                                  const std::filesystem::path &file,
                                  std::vector<std::string> &notes) {
  // Where a comment holds the backslash, or follows one, the next line may continue the statement
  // or start another. A comment thus never swallows a line.
  enum class Next { starts, continues, may_continue } next = Next::starts;
  std::vector<Statement> statements;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Origin origin{file, i + 1, {}};
    const Line line = split_off_comment(lines[i]);
    const std::string code = decode(line.code, origin, notes);
    if (next == Next::may_continue && starts_statement(code))
      next = Next::starts;
    if (next == Next::starts && without_continuation(code).empty())
      continue;

    if (next == Next::starts)
      statements.push_back({"", origin});
    else
      statements.back().origin.line_starts.push_back(statements.back().text.size());
    statements.back().text += without_continuation(code);

    if (ends_in_backslash(code)) {
      next = Next::continues;
    } else if (ends_in_backslash(line.comment) || (code.empty() && !line.comment.empty())) {
      next = Next::may_continue;
      statements.back().text += code.empty() ? "" : " ";
    } else {
      next = Next::starts;
    }
  }
  return statements;
}

} // namespace surflow::input
