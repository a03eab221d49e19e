#include <surflow/process/cgroups.h>
#include <surflow/process/memory.h>

#include <malloc.h>

#include <fstream>
#include <limits>
#include <optional>

namespace surflow {

namespace {

/// The number after a key in one of the kernel's files, or the first one if there is no key.
std::optional<double> read_number(const char *path, const std::string &key = "") {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;)
    ;
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

double available_on_this_machine() {
  constexpr double unknown = std::numeric_limits<double>::infinity();
  return std::min(1024 * read_number("/proc/meminfo", "MemAvailable:").value_or(unknown),
                  cgroup_memory_limit());
}

} // namespace

double available_memory(const Communicator &communicator) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator.mpi(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const bool speaks_for_machine = Communicator(machine).is_root();
  MPI_Comm_free(&machine);
  return communicator.sum(speaks_for_machine ? available_on_this_machine() : 0);
}

double peak_memory(const Communicator &communicator) {
  return communicator.sum(1024 * read_number("/proc/self/status", "VmHWM:").value_or(0));
}

void reset_peak_memory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
}

} // namespace surflow
