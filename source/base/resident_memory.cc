#include <surflow/base/resident_memory.h>

#include <unistd.h>

#include <fstream>

namespace surflow {

double resident_memory(const Communicator &communicator) {
  double all_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  return communicator.sum(resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE)));
}

} // namespace surflow
