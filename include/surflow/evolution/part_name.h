#pragma once

#include <string>

namespace surflow {

/// The parts of a state are the velocity, under this name, and the species, under theirs.
constexpr const char *velocity_part = "velocity";

/// Returns what a message calls the part.
inline std::string part_in_words(const std::string &name) {
  return name == velocity_part ? "the velocity" : "the species '" + name + "'";
}

} // namespace surflow
