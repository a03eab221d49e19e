#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/warning.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace surflow {

/// All that a run in time needs to go on, in one file that any number of ranks can read. Its
/// functions are collective.
struct Checkpoint {
  /// What all ranks know alike.
  std::map<std::string, std::vector<double>> numbers;
  std::vector<Warning> warnings;
  std::size_t values_per_cell = 0;

  using Key = std::array<std::uint32_t, 4>;
  /// Gives the key of one of this rank's cells, and sets its values.
  using CellSource = std::function<Key(unsigned cell, double *values)>;
  /// Throws ComputationError.
  void write(const std::filesystem::path &path, unsigned n_cells, const CellSource &source,
             const Communicator &communicator) const;

  /// All but the cells. Throws InputError if the file is damaged.
  static Checkpoint read(const std::filesystem::path &path, const Communicator &communicator);
  /// The values of these cells, one after another. Throws InputError if one is missing or damaged.
  std::vector<double> read_cells(const std::vector<Key> &keys,
                                 const Communicator &communicator) const;
  /// Throws InputError if there are not so many, where that is known.
  const std::vector<double> &at(const std::string &name, std::size_t count = 0) const;
  [[noreturn]] void refuse(const std::string &fault) const;

  /// Of one that was read: its file, and where the cells begin in it.
  std::filesystem::path file = {};
  std::size_t first_cell = 0;
};

} // namespace surflow
