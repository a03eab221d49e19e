#include "words.h"

#include <surflow/formula/spelling.h>

#include <algorithm>

namespace surflow::input {

std::size_t blank_length(std::string_view text) {
  for (const std::string_view blank :
       {" ", "\t", "\n", "\r", "\f", "\x1A", "\u00A0", "\u2009", "\u200B", "\u202F", "\uFEFF"})
    if (text.substr(0, blank.size()) == blank)
      return blank.size();
  return 0;
}

std::string trim(std::string_view text) {
  while (blank_length(text) > 0)
    text.remove_prefix(blank_length(text));
  std::size_t end = 0;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t blank = blank_length(text.substr(i));
    i += std::max<std::size_t>(blank, 1);
    if (blank == 0)
      end = i;
  }
  return std::string(text.substr(0, end));
}

std::vector<std::string> split(const std::string &text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(separator, begin), text.size());
    parts.push_back(trim(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return parts;
}

std::string join(const std::vector<std::string> &parts, const std::string &separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i)
    text.append(i > 0 ? separator : "").append(parts[i]);
  return text;
}

std::string replace_all(const std::string &text, const std::string &from, const std::string &to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t hit = text.find(from); hit != std::string::npos; hit = text.find(from, done)) {
    result.append(text, done, hit - done).append(to);
    done = hit + from.size();
  }
  return result.append(text, done);
}

std::string essence(const std::string &name) {
  std::string letters;
  for (std::string_view rest = name; !rest.empty();) {
    const std::size_t blank = blank_length(rest);
    if (blank == 0)
      letters += rest.front();
    rest.remove_prefix(std::max<std::size_t>(blank, 1));
  }
  for (const char *dash : {"-", "_", "\u2010", "\u2011", "\u2013", "\u2212"})
    letters = replace_all(letters, dash, "");
  return replace_all(lower_case(letters), "isation", "ization");
}

std::string cite(const std::string &text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80)
    --length;
  std::string shown = text.substr(0, length);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

} // namespace surflow::input
