#include "paths.h"

#include "text_file.h"
#include "words.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>

namespace surflow::input {
namespace {

bool is_control(unsigned char c) {
  return c < ' ';
}

/// Replaces each \xHH by the byte with that code.
std::string decode_bytes(const std::string &text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned code = 0;
    const bool is_escape =
        i + 3 < text.size() && text.compare(i, 2, "\\x") == 0 &&
        std::from_chars(&text[i + 2], &text[i + 4], code, 16).ptr == &text[i + 4] && code != 0;
    result += is_escape ? static_cast<char>(code) : text[i];
    i += is_escape ? 3 : 0;
  }
  return result;
}

} // namespace

std::filesystem::path read_path(const std::string &value) {
  const bool is_quoted = value.size() >= 2 && (value.front() == '"' || value.front() == '\'') &&
                         value.back() == value.front();
  std::string path = is_quoted ? decode_bytes(value.substr(1, value.size() - 2)) : value;
  const char *home = std::getenv("HOME"); // NOLINT(concurrency-mt-unsafe): nothing sets it
  if (path.rfind("~/", 0) == 0 && home != nullptr)
    path.replace(0, 1, home);
  return path;
}

std::string write_path(const std::filesystem::path &path) {
  std::string text = path.string();
  const bool is_text = is_utf8(text);
  if (is_text && text == trim(text) && text.find_first_of("#\\\"'") == std::string::npos &&
      std::none_of(text.begin(), text.end(), is_control))
    return text;

  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string quoted = "\"";
  for (const unsigned char c : text) {
    if (is_control(c) || c == '"' || c == '\\' || (c > '~' && !is_text))
      quoted += {'\\', 'x', digits[c / 16], digits[c % 16]};
    else
      quoted += static_cast<char>(c);
  }
  return quoted + '"';
}

std::filesystem::path resolve(const std::filesystem::path &file) {
  std::error_code error;
  const std::filesystem::path whole = std::filesystem::absolute(file, error);
  const std::filesystem::path folder = std::filesystem::canonical(whole.parent_path(), error);
  return error ? file : folder / whole.filename();
}

} // namespace surflow::input
