#pragma once

#include "../helper.h"

namespace surflow::surface_files {

/// Each helper defines this. It returns the packed result, and throws InputError.
std::string serve(const Request &request, Log &log);

/// While it lives, a library that loops or asks for any amount of memory ends the program.
class ReadingLimits {
public:
  explicit ReadingLimits(const std::string &file);
  ReadingLimits(const ReadingLimits &) = delete;
  ReadingLimits &operator=(const ReadingLimits &) = delete;
  ~ReadingLimits();
};

/// The first error that a library has printed, which is all that some do about one. Empty if there
/// is none.
std::string library_complaint();

} // namespace surflow::surface_files
