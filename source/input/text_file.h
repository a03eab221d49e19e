#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace surflow::input {

/// The lines of a text file, whatever ends them. UTF-16 and UTF-32 become UTF-8; other bytes stay
/// as they are. Throws InputError, with a message that starts with `context`.
std::vector<std::string> read_lines(const std::filesystem::path &file, const std::string &context);

/// The text in UTF-8, if it is valid in the encoding.
std::optional<std::string> to_utf8(std::string text, const char *encoding);

inline bool is_utf8(const std::string &text) {
  return to_utf8(text, "UTF-8").has_value();
}

} // namespace surflow::input
