#include "file.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <boost/crc.hpp>
#include <link.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <iomanip>

namespace surflow {
namespace {

constexpr std::size_t block_size = std::size_t(1) << 20;

template <class Consume>
bool read_blocks(const std::filesystem::path &path, const Consume &consume) {
  std::error_code error;
  if (!is_regular_file(path, error))
    return false;
  std::ifstream file(path, std::ios::binary);
  std::string block(block_size, '\0');
  while (file.read(block.data(), block_size).gcount() > 0)
    consume(std::string_view(block.data(), file.gcount()));
  return file.eof();
}

void add_block(std::size_t &hash, std::string_view block) {
  hash = 1000003 * hash + std::hash<std::string_view>()(block);
}

std::string hexadecimal(std::size_t hash) {
  return concat(std::hex, std::setfill('0'), std::setw(16), hash);
}

/// If the loaded object holds this function, stores its ELF notes, among them the build id.
int find_own_notes(dl_phdr_info *object, std::size_t /*size*/, void *result) {
  const auto here = reinterpret_cast<std::uintptr_t>(&find_own_notes);
  bool is_own = false;
  std::string notes;
  for (unsigned i = 0; i < object->dlpi_phnum; ++i) {
    const auto &segment = object->dlpi_phdr[i];
    const std::uintptr_t start = object->dlpi_addr + segment.p_vaddr;
    if (segment.p_type == PT_LOAD && start <= here && here < start + segment.p_memsz)
      is_own = true;
    if (segment.p_type == PT_NOTE) // NOLINTNEXTLINE(performance-no-int-to-ptr)
      notes.append(reinterpret_cast<const char *>(start), segment.p_memsz);
  }
  if (is_own)
    *static_cast<std::string *>(result) = notes;
  return is_own ? 1 : 0;
}

} // namespace

OutputFile::OutputFile(std::filesystem::path path, Mode mode)
    : path(std::move(path)),
      file(std::fopen(this->path.c_str(), mode == Mode::append ? "abe" : "wbe"), &std::fclose) {
  check(file != nullptr);
}

void OutputFile::write(std::string_view bytes) {
  check(bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size());
}

void OutputFile::flush() {
  check(std::fflush(file.get()) == 0);
}

void OutputFile::sync() {
  flush();
  check(fsync(fileno(file.get())) == 0 || errno == EINVAL); // not every file system can
}

void OutputFile::close() {
  check(std::fclose(file.release()) == 0);
}

void OutputFile::check(bool success) const {
  if (success)
    return;
  const std::string cause = std::strerror(errno);
  throw ComputationError(concat("Cannot write ", path.string(), ": ", cause, "."));
}

void check_file_action(const std::error_code &error, const std::string &action,
                       const std::filesystem::path &path) {
  if (error)
    throw ComputationError(
        concat("Cannot ", action, " ", path.string(), ": ", error.message(), "."));
}

void rename_file(const std::filesystem::path &from, const std::filesystem::path &to) {
  std::error_code error;
  std::filesystem::rename(from, to, error);
  check_file_action(error, "write", to);
}

void remove_file(const std::filesystem::path &path) {
  std::error_code error;
  std::filesystem::remove(path, error);
  check_file_action(error, "delete", path);
}

void write_atomically(const std::filesystem::path &path, const std::string &text) {
  constexpr std::string_view scratch_name = ".surflow-scratch";
  const std::filesystem::path scratch = path.parent_path() / scratch_name;
  try {
    OutputFile file(scratch);
    file.write(text);
    file.sync();
    file.close();
  } catch (const ComputationError &error) {
    std::error_code ignored;
    std::filesystem::remove(scratch, ignored);
    std::string message = error.what();
    throw ComputationError(
        message.replace(message.rfind(scratch_name), scratch_name.size(), path.filename()));
  }
  rename_file(scratch, path);
}

bool is_taken(const std::filesystem::path &path) {
  std::error_code error;
  return exists(symlink_status(path, error));
}

std::optional<std::string> read_file(const std::filesystem::path &path) {
  std::string text;
  if (read_blocks(path, [&](std::string_view block) { text += block; }))
    return text;
  return std::nullopt;
}

std::string digest(std::string_view bytes) {
  std::size_t hash = 0;
  for (std::size_t start = 0; start < bytes.size(); start += block_size)
    add_block(hash, bytes.substr(start, block_size));
  return hexadecimal(hash);
}

std::string file_digest(const std::filesystem::path &path) {
  std::size_t hash = 0;
  const bool readable = read_blocks(path, [&](std::string_view block) { add_block(hash, block); });
  return readable ? hexadecimal(hash) : "";
}

std::string file_checksum(const std::filesystem::path &path) {
  boost::crc_32_type crc;
  const bool readable = read_blocks(
      path, [&](std::string_view block) { crc.process_bytes(block.data(), block.size()); });
  return readable ? concat(checksum_prefix, crc.checksum()) : "";
}

std::string program_digest() {
  std::string notes;
  dl_iterate_phdr(find_own_notes, &notes);
  return digest(notes);
}

} // namespace surflow
