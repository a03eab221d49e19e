#include "read_file.h"

#include <surflow/base/text.h>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

namespace surflow::surface_files {
namespace {

namespace fs = std::filesystem;

void check_access(const fs::path &file) {
  if (access(file.c_str(), R_OK) != 0)
    throw InputError(concat("the file cannot be opened (", std::strerror(errno),
                            "). A relative path starts at the folder of the parameter file."));
  if (!fs::is_regular_file(file))
    throw InputError("this is a folder or a device. Name one mesh or image file.");
  const std::uintmax_t bytes = fs::file_size(file);
  if (bytes == 0)
    throw InputError("the file is empty. Export it again.");
  if (bytes > max_file_bytes)
    throw InputError(concat("the file has ", bytes / 1'000'000, " MB and the limit is ",
                            max_file_bytes / 1'000'000, " MB. Coarsen or crop the data."));
}

/// Looks relative to the running program first, since an installation may have been moved.
fs::path find_reader(const std::string &name) {
  std::error_code ignored;
  const fs::path here = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const fs::path &folder :
       {here, here / SURFLOW_READERS_FROM_PROGRAMS, fs::path(SURFLOW_READERS_BUILT),
        fs::path(SURFLOW_READERS_INSTALLED)})
    if (access((folder / name).c_str(), X_OK) == 0)
      return folder / name;
  throw ComputationError(concat("The program ", name, " is missing from ",
                                SURFLOW_READERS_INSTALLED, ". Install surflow again."));
}

/// A running reader, and the channel on which its results arrive.
class Reader {
public:
  Reader(std::string program, std::string file) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
      throw ComputationError(concat("No pipe to ", program, ": ", std::strerror(errno), "."));
    results.reset(fdopen(ends[0], "rb"));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    const std::array<char *, 3> arguments{program.data(), file.data(), nullptr};
    const int failure =
        posix_spawn(&process, program.c_str(), &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (failure != 0)
      throw ComputationError(concat(program, " did not start: ", std::strerror(failure), "."));
  }
  Reader(const Reader &) = delete;
  Reader &operator=(const Reader &) = delete;
  ~Reader() { finish(); }

  template <class T>
  void value(T &item) {
    receive(&item, sizeof item);
  }
  template <class Sequence>
  void sequence(Sequence &items) {
    std::size_t size = 0;
    value(size);
    items.resize(size);
    receive(items.data(), size * sizeof(typename Sequence::value_type));
  }

private:
  /// Returns the exit status, or 0 after a signal.
  int finish() {
    int status = 0;
    if (results) {
      results.reset();
      while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
      }
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  }

  void receive(void *target, std::size_t bytes) {
    if (bytes == 0 || std::fread(target, bytes, 1, results.get()) == 1)
      return;
    constexpr int loader_failed = 127;
    if (finish() == loader_failed)
      throw ComputationError("A library for reading files is missing. Install surflow again.");
    throw InputError("the file is damaged or too large: its reader gave up. Export it again.");
  }

  pid_t process = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE *)> results{nullptr, std::fclose};
};

} // namespace

FileContents read_file(const fs::path &file) {
  check_access(file);
  const bool is_gmsh = extension_of(file) == ".msh";
  Reader reader(find_reader(is_gmsh ? "surflow-read-gmsh" : "surflow-read"), fs::absolute(file));
  FileContents contents;
  contents.transfer(reader);
  if (!contents.fault.empty())
    throw InputError(contents.fault);
  return contents;
}

} // namespace surflow::surface_files
