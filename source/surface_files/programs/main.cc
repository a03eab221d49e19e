// Reads the file that the only argument names, and writes its FileContents to standard output.

#include "reader.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <iostream>

namespace surflow::surface_files {
namespace {

struct Sender {
  std::FILE *stream;

  template <class T>
  void value(const T &item) {
    std::fwrite(&item, sizeof item, 1, stream);
  }
  template <class Sequence>
  void sequence(const Sequence &items) {
    value(items.size());
    if (!items.empty())
      std::fwrite(items.data(), sizeof items[0], items.size(), stream);
  }
};

void limit(int resource, rlim_t value) {
  const rlimit both{value, value};
  setrlimit(resource, &both);
}

/// A damaged header can make a library loop, or ask for any amount of memory.
void limit_resources(const Path &file) {
  const std::string extension = extension_of(file);
  const bool may_expand = extension == ".vti" || extension == ".nrrd" || extension == ".nhdr" ||
                          extension == ".mha" || extension == ".mhd" || extension == ".tif" ||
                          extension == ".tiff";
  const rlim_t bytes = std::filesystem::file_size(file);
  const rlim_t seconds = (may_expand ? 60 : 5) + bytes / 500'000;
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_CPU, seconds);
  limit(RLIMIT_DATA, (may_expand ? 8'000'000'000 : 2'000'000'000) + 50 * bytes);
  alarm(unsigned(60 * seconds));
}

FileContents contents_or_fault(const Path &file) {
  FileContents failure;
  try {
    limit_resources(file);
    return read_contents(file);
  } catch (const InputError &error) {
    failure.fault = error.what();
  } catch (...) {
    failure.fault = "the file is damaged, or is not what its extension says. Export it again.";
  }
  return failure;
}

} // namespace

bool library_complained() {
  std::cout.flush();
  std::fflush(nullptr);
  std::string text(1 << 16, '\0');
  text.resize(std::max<ssize_t>(0, pread(STDERR_FILENO, text.data(), text.size(), 0)));
  const std::array signs{"ERR", "rror", "failed", "not read"};
  return std::any_of(signs.begin(), signs.end(),
                     [&](const char *sign) { return text.find(sign) != std::string::npos; });
}

} // namespace surflow::surface_files

int main(int argc, char **argv) {
  using namespace surflow::surface_files;
  if (argc != 2 || isatty(STDOUT_FILENO) != 0) {
    std::cerr << "surflow starts this program itself when it reads a mesh or an image.\n";
    return 2;
  }
  Sender sender{fdopen(dup(STDOUT_FILENO), "wb")};
  const int messages = memfd_create("messages", 0);
  dup2(messages, STDOUT_FILENO);
  dup2(messages, STDERR_FILENO);

  FileContents contents = contents_or_fault(argv[1]);
  alarm(0);
  contents.transfer(sender);
  return std::fclose(sender.stream) == 0 ? 0 : 1;
}
