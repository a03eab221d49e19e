#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace surflow {

/// A file being written. Every failure is a ComputationError with the path and the cause.
class OutputFile {
public:
  /// `update` keeps what a file has, for several ranks that each write a part.
  enum class Mode { replace, append, update };
  explicit OutputFile(std::filesystem::path path, Mode mode = Mode::replace);

  void seek(std::size_t offset);
  void write(std::string_view bytes);
  /// Hands all to the operating system, where it survives this process.
  void flush();
  /// Waits for the disk, where it survives a power cut.
  void sync();
  void close();

private:
  void check(bool success) const;

  std::filesystem::path path;
  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file;
};

/// In one step, and over any file of that name. Throws ComputationError.
void rename_file(const std::filesystem::path &from, const std::filesystem::path &to);

/// Empty if the path is no readable regular file.
std::optional<std::string> read_file(const std::filesystem::path &path);

/// 16 hexadecimal digits that tell contents apart.
std::string digest(std::string_view bytes);
/// The digest of the contents, or "" if the path is no readable regular file.
std::string file_digest(const std::filesystem::path &path);
/// surflow-plot's digest, which is this prefix and the CRC-32: Python cannot compute the other.
constexpr const char *checksum_prefix = "zlib-crc:";
std::string file_checksum(const std::filesystem::path &path);
/// Changes whenever the program or library that holds surflow's code is built differently.
std::string program_digest();

} // namespace surflow
