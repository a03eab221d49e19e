#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/failures.h>
#include <surflow/base/log.h>
#include <surflow/base/patches.h>
#include <surflow/output/run_result.h>

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace surflow {

/// What the output needs to know of a study.
struct StudyFiles {
  std::filesystem::path directory;
  std::string resolved_parameters;
  std::vector<std::filesystem::path> data_files;
  std::vector<std::filesystem::path> parameter_files;
  std::size_t n_runs = 0;
  /// Changes with the surfaces, whose data may lie in files that only an image header names.
  std::string surface_signature;
  /// What the terminal has shown so far.
  std::string first_lines{};
  /// For a study in time: the entries that decide its course, and the end of each run.
  std::string time_identity{};
  std::vector<double> ends{};
  bool only_counts = false;
  bool resumes = true;
  bool keeps_older_results = true;
};

/// The output folder of a study. Runs have indices from 0; files and tables number them from 1.
///
/// The functions that are not constant are collective, and throw on all ranks or none.
class StudyOutput {
public:
  /// Takes up the stored study that has done most of this one's work, and moves any other
  /// aside. Throws InputError if the folder cannot be written.
  StudyOutput(const StudyFiles &files, const Communicator &communicator);
  StudyOutput(const StudyOutput &) = delete;
  StudyOutput &operator=(const StudyOutput &) = delete;
  ~StudyOutput();

  /// Writes to the terminal and log.txt on the root, and is empty elsewhere. A log that could not
  /// be written is reported by the next collective call.
  Log::Sink log_sink() const;

  bool is_finished(std::size_t run_index) const;
  /// Comes before add. `name` is "surface" or "cut_cells". Ranks without cells need no fields.
  /// With `linear_cells`, each curved cell is written as the linear ones between its nodes.
  void write_patches(std::size_t run_index, const std::string &name, const Patches &patches,
                     bool linear_cells = false);
  /// Throws ComputationError if a number is not finite.
  void add(std::size_t run_index, const RunResult &result);
  /// Records why a run has no result.
  void add_failure(std::size_t run_index, const std::string &description,
                   const std::map<std::string, double> &sweep, const std::string &message);
  /// Prints the tables. Unless a run failed, marks the study as finished and deletes those older
  /// ones that were not worth keeping.
  void finish(const Log &log);
  /// If the study has stored nothing, leaves the folder as it was before, and returns true.
  bool withdraw();

  /// Returns the text of results.json.
  std::string results_text() const;
  /// Returns the finished runs by index. After `finish` they have their orders.
  std::vector<RunResult> results() const;

private:
  friend class RunSeries;
  struct State;
  std::unique_ptr<State> state;
};

} // namespace surflow
