#pragma once

#include <surflow/base/errors.h>

#include "file_contents.h"

namespace surflow::surface_files {

/// Reads the file in a process of its own (see programs/). The libraries that know the formats
/// print to the terminal, and may crash or loop on a damaged file. They also take time to load.
FileContents read_file(const std::filesystem::path &file);

/// Runs the work, and puts the file's name before the message of any InputError.
template <class Work>
auto naming_file(const std::filesystem::path &file, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(error.entry.empty() ? "Surface/File" : error.entry,
                     file.string() + ": " + error.what());
  }
}

} // namespace surflow::surface_files
