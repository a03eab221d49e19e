// Reads a Request from standard input, and writes the Reply to standard output.

#include "formats/reader.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <iterator>

namespace surflow::surface_files {
namespace {

void limit(int resource, rlim_t value) {
  rlimit limits{};
  getrlimit(resource, &limits);
  limits.rlim_cur = std::min(value, limits.rlim_max);
  setrlimit(resource, &limits);
}

Reply reply_to(const Request &request) {
  Reply reply;
  Log log;
  Log::Hold hold(log);
  try {
    reply.result = serve(request, log);
  } catch (const InputError &error) {
    reply.fault = error.what();
    reply.entry = error.entry;
  } catch (const std::bad_alloc &) {
    reply.fault = "the file is damaged, or needs more memory than there is.";
  } catch (...) {
    reply.fault = "the file is damaged, or is not what its extension says. Export it again.";
  }
  for (const Warning &message : hold.take())
    if (message.code.empty())
      reply.notes.push_back(message.text);
    else
      reply.warnings.push_back(message);
  return reply;
}

} // namespace

ReadingLimits::ReadingLimits(const std::string &file) {
  const std::string extension = extension_of(file);
  const std::array images{".vti", ".vtr", ".nrrd", ".nhdr", ".mha", ".mhd", ".tif", ".tiff"};
  const bool may_expand = std::count(images.begin(), images.end(), extension) > 0;
  const rlim_t bytes = std::filesystem::file_size(file);
  const rlim_t seconds = (may_expand ? 60 : 5) + bytes / 500'000;
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_CPU, seconds);
  limit(RLIMIT_DATA, (may_expand ? 8'000'000'000 : 2'000'000'000) + 50 * bytes);
  alarm(unsigned(std::min<rlim_t>(60 * seconds, 86400)));
}

ReadingLimits::~ReadingLimits() {
  alarm(0);
  limit(RLIMIT_CPU, RLIM_INFINITY);
  limit(RLIMIT_DATA, RLIM_INFINITY);
}

std::string library_complaint() {
  std::cout.flush();
  std::fflush(nullptr);
  std::string text(1 << 16, '\0');
  text.resize(std::max<ssize_t>(0, pread(STDERR_FILENO, text.data(), text.size(), 0)));
  std::size_t sign = std::string::npos;
  for (const char *word : {"ERR", "rror", "failed", "not read"})
    sign = std::min(sign, text.find(word));
  if (sign == std::string::npos)
    return "";
  // VTK starts with its source file, and the address of an object in brackets.
  const std::size_t address = text.find("(0x", sign);
  const std::size_t start =
      address != std::string::npos ? text.find(' ', address) + 1 : text.rfind('\n', sign) + 1;
  const std::string line = text.substr(start, text.find_first_of("\n\x1B", start) - start);
  return line.empty() ? "an error" : line;
}

} // namespace surflow::surface_files

int main(int argc, char **) {
  using namespace surflow;
  if (argc != 1 || isatty(STDIN_FILENO) != 0 || isatty(STDOUT_FILENO) != 0) {
    std::cerr << "surflow starts this program itself when it reads a mesh or an image.\n";
    return 2;
  }
  std::FILE *results = fdopen(dup(STDOUT_FILENO), "wb");
  const int messages = memfd_create("messages", 0);
  dup2(messages, STDOUT_FILENO);
  dup2(messages, STDERR_FILENO);
  try {
    const std::string request(std::istreambuf_iterator<char>(std::cin), {});
    const std::string reply =
        pack(surface_files::reply_to(unpack<surface_files::Request>(request)));
    std::fwrite(reply.data(), 1, reply.size(), results);
  } catch (const std::exception &) {
    return 1;
  }
  return std::fclose(results) == 0 ? 0 : 1;
}
