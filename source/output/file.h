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
  enum class Mode { replace, append };
  explicit OutputFile(std::filesystem::path path, Mode mode = Mode::replace);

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

// These four throw ComputationError.
void check_file_action(const std::error_code &error, const std::string &action,
                       const std::filesystem::path &path);
/// Renames in one step, and over any file of that name.
void rename_file(const std::filesystem::path &from, const std::filesystem::path &to);
void remove_file(const std::filesystem::path &path);
/// Readers see the old text or the new one, whenever the process ends.
void write_atomically(const std::filesystem::path &path, const std::string &text);

/// A link that leads nowhere counts too.
bool is_taken(const std::filesystem::path &path);

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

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
