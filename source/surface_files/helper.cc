#include "helper.h"

#include <surflow/base/host.h>
#include <surflow/base/text.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>

namespace surflow::surface_files {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t max_file_bytes = 2'000'000'000;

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

/// Looks relative to this library and to the running program first, since an installation may have
/// been moved.
fs::path find_reader(const std::string &name) {
  std::error_code ignored;
  const fs::path here = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  Dl_info library{};
  dladdr(reinterpret_cast<void *>(&find_reader), &library);
  const fs::path beside = library.dli_fname != nullptr && library.dli_fname[0] == '/'
                              ? fs::path(library.dli_fname).parent_path()
                              : here;
  for (const fs::path &folder :
       {beside, here, here / SURFLOW_READERS_FROM_PROGRAMS, fs::path(SURFLOW_READERS_BUILT),
        fs::path(SURFLOW_READERS_INSTALLED)})
    if (access((folder / name).c_str(), X_OK) == 0)
      return folder / name;
  throw ComputationError(concat("The program ", name, " is missing from ",
                                SURFLOW_READERS_INSTALLED, ". Install surflow again."));
}

struct Descriptor {
  explicit Descriptor(int number) : number(number) {
    if (number < 0)
      throw ComputationError(concat("No file could be opened: ", std::strerror(errno), "."));
  }
  Descriptor(const Descriptor &) = delete;
  Descriptor &operator=(const Descriptor &) = delete;
  ~Descriptor() { close(number); }

  int number;
};

/// Returns its status.
int wait_for(pid_t process) {
  int status = 0;
  try {
    while (waitpid(process, &status, WNOHANG) == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      check_interruption();
    }
  } catch (const Interrupted &) {
    kill(process, SIGKILL);
    waitpid(process, &status, 0);
    throw;
  }
  return status;
}

/// What the program writes when it is given these bytes. Both lie in files without a name.
std::string output_of(std::string program, const std::string &bytes) {
  const Descriptor input(memfd_create("request", MFD_CLOEXEC));
  const Descriptor output(memfd_create("reply", MFD_CLOEXEC));
  if (pwrite(input.number, bytes.data(), bytes.size(), 0) != ssize_t(bytes.size()))
    throw ComputationError(concat(program, " got no input: ", std::strerror(errno), "."));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.number, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.number, STDOUT_FILENO);
  const std::array<char *, 2> arguments{program.data(), nullptr};
  pid_t process = 0;
  const int failure =
      posix_spawn(&process, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0)
    throw ComputationError(concat(program, " did not start: ", std::strerror(failure), "."));

  const int status = wait_for(process);
  constexpr int loader_failed = 127;
  if (WIFEXITED(status) && WEXITSTATUS(status) == loader_failed)
    throw ComputationError("A library for reading files is missing. Install surflow again.");
  std::string reply(lseek(output.number, 0, SEEK_END), '\0');
  if (status != 0 || reply.empty() ||
      pread(output.number, reply.data(), reply.size(), 0) != ssize_t(reply.size()))
    throw InputError("the file is damaged or too large: its reader gave up. Export it again.");
  return reply;
}

} // namespace

std::string run_helper(const std::string &program, const Request &request, Log &log) {
  if (request.arrays.empty())
    check_access(request.file);
  auto reply = unpack<Reply>(output_of(find_reader(program), pack(request)));
  for (const std::string &note : reply.notes)
    log.info(note);
  if (!reply.fault.empty())
    throw InputError(reply.entry, reply.fault);
  for (const Warning &warning : reply.warnings)
    log.warn(warning);
  return std::move(reply.result);
}

} // namespace surflow::surface_files
