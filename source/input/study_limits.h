#pragma once

#include <cstddef>
#include <string>

// The limits of what can grow in a study. Each is far above what real studies need, and keeps a
// slip from filling the memory or the disk. doc/parameter_files.md lists them.

namespace surflow::input {

constexpr std::size_t max_sweep_values = 1000;
constexpr std::size_t max_runs = 10'000;
constexpr std::size_t max_probes = 10'000;
constexpr std::size_t max_integrals = 1000;
constexpr double max_steps = 1e9;
constexpr double max_stored_solutions = 1e5;

/// Returns how many subsections of a kind that takes a name there may be.
inline std::size_t max_subsections(const std::string &kind) {
  return kind == "Species" ? 200 : 1000;
}

} // namespace surflow::input
