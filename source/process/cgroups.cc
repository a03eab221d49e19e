#include <surflow/process/cgroups.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>
#include <vector>

namespace surflow {

namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// Where a hierarchy of groups appears. A container sees only the part from one group down.
struct Mount {
  bool is_version_2 = false;
  fs::path top_group;
  fs::path folder;
};

bool names_memory(const std::string &list) {
  return ("," + list + ",").find(",memory,") != std::string::npos;
}

std::vector<Mount> memory_mounts(const fs::path &root) {
  std::vector<Mount> mounts;
  std::ifstream file(root / "proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    // ID PARENT DEVICE TOP FOLDER OPTIONS... - TYPE SOURCE CONTROLLERS
    std::istringstream fields(line);
    std::string skipped;
    std::string top;
    std::string folder;
    std::string type;
    std::string controllers;
    fields >> skipped >> skipped >> skipped >> top >> folder;
    while (fields >> skipped && skipped != "-")
      ;
    fields >> type >> skipped >> controllers;
    if (type == "cgroup2" || (type == "cgroup" && names_memory(controllers)))
      mounts.push_back({type == "cgroup2", top, folder});
  }
  if (mounts.empty())
    return {{true, "/", "/sys/fs/cgroup"}, {false, "/", "/sys/fs/cgroup/memory"}};
  return mounts;
}

fs::path own_group(const fs::path &root, bool is_version_2) {
  std::ifstream file(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;
  for (std::string group; std::getline(file, id, ':') && std::getline(file, controllers, ':') &&
                          std::getline(file, group);)
    if (is_version_2 ? controllers.empty() : names_memory(controllers))
      return group;
  return "/";
}

double limit_in(const fs::path &folder) {
  double limit = unlimited;
  // Above memory.high, the kernel all but stops a process. "max" is no number, and no limit.
  for (const char *name : {"memory.max", "memory.high", "memory.limit_in_bytes"})
    if (double bytes = 0; std::ifstream(folder / name) >> bytes)
      limit = std::min(limit, bytes);
  return limit;
}

} // namespace

double cgroup_memory_limit(const fs::path &root) {
  double limit = unlimited;
  for (const Mount &mount : memory_mounts(root)) {
    fs::path folder = root / mount.folder.relative_path();
    limit = std::min(limit, limit_in(folder));
    for (const fs::path &step :
         own_group(root, mount.is_version_2).lexically_relative(mount.top_group)) {
      if (step == "..")
        break;
      folder /= step;
      limit = std::min(limit, limit_in(folder));
    }
  }
  return limit;
}

} // namespace surflow
