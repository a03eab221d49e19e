#include "text_file.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "words.h"

#include <iconv.h>

#include <cerrno>
#include <cstdint>
#include <fstream>
#include <system_error>

namespace surflow::input {
namespace {

using namespace std::string_literals;

constexpr std::size_t max_file_size = std::size_t{1} << 20U;

/// From the byte-order mark, or else from the zero bytes of a first character in ASCII.
const char *wide_encoding(const std::string &bytes) {
  const auto has = [&](std::size_t at, const std::string &mark) {
    return at <= bytes.size() && bytes.compare(at, mark.size(), mark) == 0;
  };
  if (has(0, "\0\0"s))
    return "UTF-32BE";
  if (has(2, "\0\0"s))
    return "UTF-32LE";
  if (has(0, "\xFE\xFF") || has(0, "\0"s))
    return "UTF-16BE";
  if (has(0, "\xFF\xFE") || has(1, "\0"s))
    return "UTF-16LE";
  return nullptr;
}

} // namespace

std::optional<std::string> to_utf8(std::string text, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return {};
  std::string result(3 * text.size(), '\0');
  char *from = text.data();
  char *to = result.data();
  std::size_t n_unread = text.size();
  std::size_t n_free = result.size();
  iconv(converter, &from, &n_unread, &to, &n_free);
  iconv_close(converter);
  if (n_unread > 0)
    return {};
  result.resize(result.size() - n_free);
  return result;
}

std::vector<std::string> read_lines(const std::filesystem::path &file, const std::string &context) {
  const auto refusal = [&](const std::string &cause) {
    return InputError(
        concat(context, "Cannot read the parameter file '", file.string(), "': ", cause));
  };
  std::string bytes(max_file_size + 1, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream || stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).bad())
    throw refusal(std::generic_category().message(errno) + ".");
  bytes.resize(stream.gcount());
  if (bytes.size() > max_file_size)
    throw refusal("it is larger than the limit of 1 MiB. A mesh or an image belongs in the entry "
                  "Surface/File of a parameter file.");

  const char *encoding = wide_encoding(bytes);
  const std::optional<std::string> text = encoding != nullptr ? to_utf8(bytes, encoding) : bytes;
  if (!text || text->find('\0') != std::string::npos)
    throw refusal("it is not a text file. Save it as plain text in UTF-8.");
  // A file that was converted twice ends its lines in CR CR LF.
  const std::string plain = replace_all(replace_all(*text, "\r\r\n", "\n"), "\r\n", "\n");
  return split(replace_all(plain, "\r", "\n"), '\n');
}

} // namespace surflow::input
