#pragma once

#include <surflow/output/study_output.h>

#include "study_folder.h"

namespace surflow {

/// What the output of a study shares with that of its runs in time. Its functions are collective.
struct StudyOutput::State {
  std::filesystem::path directory;
  Communicator communicator;
  /// Only the root has it, unless the folder is spared. The log's sink shares it.
  std::shared_ptr<StudyFolder> folder{};
  RunRecords records{};
  RunFailures failures{};
  std::size_t n_unwritten = 0;
  std::chrono::steady_clock::time_point last_writing = std::chrono::steady_clock::now();
  /// By run index, until the run is added.
  std::map<std::size_t, std::map<std::string, std::string>> solutions{};

  void on_root(const std::function<void()> &work) const;
  /// Writes STEM.pvtu and its pieces. Returns its name, which is empty if no rank has cells.
  std::string write_solution(const std::string &stem, const Patches &patches,
                             bool linear_cells) const;
  void write_results(bool complete);
  /// Follows each run, and writes the results if that is due.
  void note_run();
};

} // namespace surflow
