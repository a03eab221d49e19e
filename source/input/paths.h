#pragma once

#include <filesystem>
#include <string>

namespace surflow::input {

/// The path that a value stands for: without its quotes and escapes, and with ~/ written out.
std::filesystem::path read_path(const std::string &value);
/// A value that stands for exactly this path.
std::string write_path(const std::filesystem::path &path);

/// The absolute path, with no links or dots in its folder. The file's own name is kept, since its
/// extension tells the format.
std::filesystem::path resolve(const std::filesystem::path &file);

} // namespace surflow::input
