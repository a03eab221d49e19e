#include "reader.h"

#include <sys/mman.h>

#include <algorithm>
#include <fstream>
#include <string_view>

namespace surflow::surface_files {
namespace {

bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

/// Keywords and numbers are ASCII in every format, so other characters need not survive.
std::string from_utf16(const std::string &bytes, bool is_little_endian) {
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const char low = bytes[is_little_endian ? i : i + 1];
    const char high = bytes[is_little_endian ? i + 1 : i];
    text += high == 0 ? low : '?';
  }
  return text;
}

std::string decoded(std::string bytes) {
  if (starts_with(bytes, "\xEF\xBB\xBF"))
    return bytes.substr(3);
  if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF"))
    return from_utf16(bytes.substr(2), bytes[0] == '\xFF');
  return bytes;
}

/// Commas in names and comments are harmless. A library would cut a number short at one.
void refuse_commas(std::string_view line, std::size_t number) {
  const bool holds_numbers = line.find_first_of("+-.0123456789") == 0 || starts_with(line, "v ") ||
                             starts_with(line, "f ") || starts_with(line, "vertex ");
  if (holds_numbers && line.substr(0, line.find_first_of("#\"")).find(',') != std::string::npos)
    throw InputError(concat("line ", number,
                            " has a comma among its numbers. Export the file with "
                            "decimal points, and spaces between numbers."));
}

/// In a legacy VTK file, "name 1 3 string" announces three lines of free text.
std::size_t strings_after(const std::string &line) {
  if (line.size() < 6 || line.compare(line.size() - 6, 6, "string") != 0)
    return 0;
  std::string name;
  std::size_t n_components = 0;
  std::size_t n_tuples = 0;
  std::istringstream(line) >> name >> n_components >> n_tuples;
  return n_components * n_tuples;
}

std::string tidied(const std::string &text) {
  // In a legacy VTK file, the second line is free text, and empty lines end blocks of metadata.
  const bool is_vtk = starts_with(text, "# vtk");
  std::string result;
  std::string line;
  std::size_t number = 1;
  std::size_t n_strings = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    const char letter = i < text.size() ? text[i] : '\n';
    if (letter == '\n' || letter == '\r') {
      if (letter == '\r' && text[i + 1] == '\n')
        ++i;
      if (!line.empty() && line.back() == ' ')
        line.pop_back();
      if (n_strings > 0)
        --n_strings;
      else if (!is_vtk || number != 2) {
        refuse_commas(line, number);
        n_strings = is_vtk ? strings_after(line) : 0;
      }
      if (!line.empty() || is_vtk)
        result.append(line).push_back('\n');
      line.clear();
      ++number;
    } else if (letter != ' ' && letter != '\t' && letter != '\x1A') {
      line += letter;
    } else if (!line.empty() && line.back() != ' ') {
      line += ' ';
    }
  }
  return result;
}

} // namespace

std::string extension_of(const Path &file) {
  std::string extension = file.extension().string();
  for (char &letter : extension)
    letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

void refuse_as_invalid(const std::string &format, std::string reason) {
  if (reason.empty())
    reason = library_complaint();
  reason = reason.substr(0, 200);
  reason.erase(reason.find_last_not_of(" .\n") + 1);
  std::replace_if(
      reason.begin(), reason.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  throw InputError(concat("this is not a complete, valid ", format, " file",
                          reason.empty() ? "" : " (" + reason + ")",
                          ". Check that the extension fits, or export it again."));
}

std::string read_plain(const Path &file) {
  std::string bytes(std::filesystem::file_size(file), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), std::streamsize(bytes.size()));
  const std::string text = decoded(bytes);
  // Few binary files lack a zero byte, but a PLY file of positive coordinates may.
  const bool is_binary = text.find('\0') != std::string::npos ||
                         text.substr(0, 200).find("\nformat binary") != std::string::npos;
  return is_binary ? bytes : tidied(text);
}

std::string private_copy(const std::string &bytes) {
  std::string path = concat("/proc/self/fd/", memfd_create("copy", 0));
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

} // namespace surflow::surface_files
