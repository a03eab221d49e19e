#pragma once

#include <filesystem>

namespace surflow {

/// The tightest limit, in bytes, of this process's control group and of those above it, as Docker,
/// SLURM and systemd set them. Infinite if there is none. /proc and /sys are sought below the root.
double cgroup_memory_limit(const std::filesystem::path &root = "/");

} // namespace surflow
