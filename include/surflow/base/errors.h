#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace surflow {

/// The input is at fault (exit status 2). The message names the place, the cause and the remedy.
class InputError : public std::runtime_error {
public:
  explicit InputError(const std::string &message) : std::runtime_error(message) {}
  /// For code that knows the entry at fault, as in "Surface/Level set", but not its file and line.
  InputError(std::string entry, const std::string &message)
      : std::runtime_error(message), entry(std::move(entry)) {}

  std::string entry;
};

/// The computation failed on valid input (exit status 1).
class ComputationError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace surflow
