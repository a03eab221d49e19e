#pragma once

#include <sstream>
#include <string>

namespace surflow {

/// The arguments as a stream prints them, in one string.
template <class... Parts>
std::string concat(const Parts &...parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

/// "1 hole", "2 holes".
inline std::string counted(std::size_t n, const std::string &one, const std::string &many = "") {
  return n == 1 ? "1 " + one : concat(n, ' ', many.empty() ? one + 's' : many);
}

} // namespace surflow
