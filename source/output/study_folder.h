#pragma once

#include "file.h"
#include "folder_lock.h"
#include "stored_study.h"

#include <array>

namespace surflow {

/// A .pvd file, whose time steps are the runs' solutions of one name.
struct Collection {
  const char *file;
  const char *solution;
};

/// If the first step has one part, ParaView shows one of every step. So the cubes are kept apart.
constexpr std::array<Collection, 2> collections = {
    {{"solution.pvd", "surface"}, {"cut_cells.pvd", "cut_cells"}}};

/// The files that all ranks share, which the root alone writes. Nothing here communicates.
class StudyFolder {
public:
  /// Moves older studies aside or takes one up. After an error the folder is as it was.
  explicit StudyFolder(StudyFiles files);
  /// Whether the study only counts, and would displace one that did more.
  static bool is_spared(const StudyFiles &study);

  /// The runs that an interrupted study had finished.
  const RunRecords &resumed_runs() const { return resumed; }
  /// Then solution.pvd is the series in time of the only run, which that run writes.
  bool is_one_series() const { return study.n_runs == 1 && !study.ends.empty(); }
  OutputFolder &files() { return folder; }
  /// This comes with the first result or step. The study can then no longer be withdrawn.
  void keep_changes() { changes.keep(); }
  /// Prints to the terminal and log.txt. A failure is thrown by the next call of check_log.
  void print(const std::string &line);
  /// Also prints which of the user's files were renamed.
  void check_log();

  void write_results(const RunRecords &records, bool complete, const RunFailures &failures = {});
  /// From now on, the same study is computed afresh.
  void finish();
  /// If the study has stored nothing, leaves the folder as it was before, and returns true.
  bool withdraw();

private:
  void open();

  StudyFiles study;
  FolderLock lock;
  FileChanges changes;
  OutputFolder folder;
  StudyIdentity identity;
  RunRecords resumed;
  bool has_moved_studies = false;
  std::optional<OutputFile> log_file;
  std::string log_failure;
};

} // namespace surflow
