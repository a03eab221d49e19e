#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace surflow::input {

/// The bytes that the first character takes if it is a blank of any kind, or else 0.
std::size_t blank_length(std::string_view text);
std::string trim(std::string_view text);

/// The trimmed parts between the separators.
std::vector<std::string> split(const std::string &text, char separator);
std::string join(const std::vector<std::string> &parts, const std::string &separator);
std::string replace_all(const std::string &text, const std::string &from, const std::string &to);

/// What counts in the name of an entry or a choice: not case, blanks, dashes or British spelling.
std::string essence(const std::string &name);

/// The text in single quotes, cut short if it is long, for messages.
std::string cite(const std::string &text);

} // namespace surflow::input
