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

} // namespace surflow
