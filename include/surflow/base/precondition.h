#pragma once

#include <stdexcept>
#include <string>

namespace surflow {

/// Checks what a function expects of its caller, in release builds too. A failure is a fault of
/// the program and never of its input.
inline void require(bool condition, const char *expectation) {
  if (!condition)
    throw std::logic_error(std::string("This was expected: ") + expectation + ".");
}

} // namespace surflow
